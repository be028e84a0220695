// What the words of headers and cells mean, in English, German, Dutch and French.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/units.hpp"

namespace slpforge {

/// A name as words: in lower case, without accents, and cut at punctuation and where a capital follows a
/// small letter.
class Words {
 public:
  explicit Words(std::string_view name);

  /// Whether any word fits one of the patterns, which stand between spaces. A pattern may start or end with *
  /// for any letters.
  [[nodiscard]] bool has(std::string_view patterns) const;
  /// Whether there are words, and all of them fit.
  [[nodiscard]] bool has_only(std::string_view patterns) const;
  /// Whether the words run together fit, so that "meter id" and "MeterID" are alike.
  [[nodiscard]] bool is(std::string_view patterns) const;
  [[nodiscard]] const std::vector<std::string>& all() const { return words_; }

 private:
  std::vector<std::string> words_;
};

/// The unit that a name mentions, and that a cell is as a whole.
std::optional<Unit> unit_in(std::string_view name);
std::optional<Unit> unit_named(std::string_view cell);

/// Whether a cell is a unit of something other than electric energy or power.
bool is_other_unit(std::string_view cell);

/// What a column's name, or a cell of a channel column, says of its values.
struct ChannelMeaning {
  enum class Kind { kUnknown, kConsumption, kFeedIn, kReactive, kOther };
  Kind kind = Kind::kUnknown;
  /// One of several channels that add up, such as a night tariff or a controlled load.
  bool is_part = false;
  /// The sum of any parts.
  bool is_total = false;
  bool is_register = false;
  /// It has no word that could tell whose values they are.
  bool is_anonymous = false;

  [[nodiscard]] bool is_left_out() const { return kind > Kind::kConsumption; }
};

template <>
struct NamesOf<ChannelMeaning::Kind> {
  static constexpr std::array kNames = {"not asked for", "not asked for", "feed-in", "reactive",
                                        "not electricity consumption"};
};

ChannelMeaning meaning_of_column(std::string_view name);
/// Also knows the short codes of NEM12 and Ausgrid.
ChannelMeaning meaning_of_channel(std::string_view cell);

/// Lower is surer. Empty if the name is not that of a column of customer ids.
std::optional<int> customer_name_rank(std::string_view name);
bool is_channel_name(std::string_view name);
bool is_unit_name(std::string_view name);
bool is_quality_name(std::string_view name);
/// The column marks substitute values, or holds them.
bool is_substitute_name(std::string_view name);
bool is_time_name(std::string_view name);
/// The column numbers the intervals of a day.
bool is_period_name(std::string_view name);
/// Which end of the interval a time column's name mentions.
std::optional<Stamp> stamp_in(std::string_view name);

enum class Quality : std::uint8_t { kMeasured, kEstimated, kUnusable };

Quality quality_of(std::string_view cell);
/// For a cell of a column that is_substitute_name().
bool says_yes(std::string_view cell);

/// Whether a row's first cell says that the row sums up the others.
bool is_totals_label(std::string_view cell);

}  // namespace slpforge
