// Scores as JSON. Errors and gains are in percent.
#pragma once

#include <optional>
#include <string>

#include "base/json.hpp"
#include "scoring/evaluate.hpp"

namespace slpforge {

/// Null for no score.
Json describe(const std::optional<Score>& score);

/// Adds another model's errors, and the gain over it.
void compare(Json& summary, const std::string& name, const std::optional<Score>& other,
             const std::optional<Score>& score, std::uint64_t seed);

/// Adds which weather `score` knew and, if it was the actual one, the errors without it.
void add_weather_scores(Json& summary, const std::optional<Score>& at_normal_weather,
                        const std::optional<Score>& score, std::uint64_t seed);
/// The keys errors, baseline and those of the weather. Null if there is no score.
Json describe(const Standing& standing, std::uint64_t seed);
/// The same with the key annual.
Json describe_market(const std::optional<Standing>& market, std::uint64_t seed);

Json summarise(const Evaluation& result, const EvaluateOptions& options);

}  // namespace slpforge
