// What the words of headers and cells mean. The words themselves are in words.txt.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/units.hpp"
#include "tables/words.hpp"

namespace slpforge {

/// The unit that a name mentions, and that a cell is as a whole.
std::optional<Unit> unit_in(std::string_view name);
std::optional<Unit> unit_named(std::string_view cell);

/// Whether a cell is a unit of something other than electric energy or power.
bool is_other_unit(std::string_view cell);

/// What a column's name, or a cell of a channel column, says of its values.
struct ChannelMeaning {
  /// The last two come of comparing channels: another holds the same energy, or the intervals are too long.
  enum class Kind { kUnknown, kConsumption, kFeedIn, kReactive, kOther, kCovered, kCoarse };
  /// Where the energy is counted.
  enum class Side {
    kUnsaid,
    kUse,     ///< At the appliances.
    kGrid,    ///< At the connection.
    kOwn,     ///< At the customer's generator.
    kShare,   ///< In a balance.
    kEither,  ///< At the connection, by a word that may mean either direction.
  };
  Kind kind = Kind::kUnknown;
  /// One of several channels that add up, such as a night tariff or a controlled load.
  bool is_part = false;
  /// The sum of any parts.
  bool is_total = false;
  bool is_register = false;
  /// It has no word that could tell whose values they are.
  bool is_anonymous = false;
  /// Its other words cannot make it a customer's name, as they do in "Solar Ltd".
  bool is_sure = false;
  Side side = Side::kUnsaid;
  /// It comes from an OBIS code.
  bool is_coded = false;

  [[nodiscard]] bool is_left_out() const { return kind > Kind::kFeedIn; }
  [[nodiscard]] bool may_be_offtake() const { return kind <= Kind::kConsumption; }
};

template <>
struct NamesOf<ChannelMeaning::Kind> {
  static constexpr std::array kNames = {"not asked for",
                                        "not asked for",
                                        "feed-in",
                                        "reactive",
                                        "not electricity consumption",
                                        "counted in another channel",
                                        "too coarse"};
};

ChannelMeaning meaning_of_column(std::string_view name);
/// Also knows the short codes of NEM12 and Ausgrid.
ChannelMeaning meaning_of_channel(std::string_view cell);

/// For a part of the offtake, such as "night" for "Offtake Night (kWh)" and "t2" for 1.8.2. In small letters,
/// digits and underscores. Empty if nothing is left.
std::string register_name(std::string_view channel);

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
