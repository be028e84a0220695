// Scores in words, for a person.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "scoring/evaluate.hpp"

namespace slpforge {

using NamedScore = std::pair<std::string, const std::optional<Score>*>;

/// A line for each score that there is. A name with a null pointer is a heading.
std::string error_table(const std::vector<NamedScore>& rows);

/// A sentence for each kind, on how `score` compares with `other`, which is `whose`.
void add_gains(std::vector<std::string>& lines, const std::optional<Score>& other,
               const std::optional<Score>& score, std::initializer_list<ErrorKind> kinds,
               std::string_view whose, std::uint64_t seed);

/// What knowing the weather gains, if `score` knew it.
void add_weather_note(std::vector<std::string>& lines, const std::optional<Score>& at_normal_weather,
                      const std::optional<Score>& score);
/// The score that a market would see, if there is one.
void add_market_note(std::vector<std::string>& lines, const std::optional<Standing>& market);
/// Says so if the annual consumption is one that a market would not know.
void add_annual_note(std::vector<std::string>& lines, const AnnualOptions& annual);

std::string describe_in_words(const Evaluation& result, const EvaluateOptions& options);

}  // namespace slpforge
