#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "base/names.hpp"
#include "calendar/date.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

template <>
struct NamesOf<DateOrder> {
  static constexpr std::array kNames = {"auto", "dmy", "mdy"};
};

/// A date, and perhaps a time and an offset, as a file has them.
struct Timestamp {
  Date date;
  /// Up to the length of a day. Empty if only a date is written.
  std::optional<std::chrono::seconds> time;
  /// Local time minus UTC. Empty if none is written.
  std::optional<std::chrono::minutes> offset;
};

/// The month that a word or its first three letters name in English, German, Dutch or French.
std::optional<int> parse_month_name(std::string_view word);

/// HH:MM or HH:MM:SS, with or without AM or PM.
std::optional<std::chrono::seconds> parse_time_of_day(std::string_view text);

/// Reads the dates and times of one file: ISO 8601, or day and month in either order, by number or by name.
class TimestampReader {
 public:
  explicit TimestampReader(DateOrder order) : order_(order) {}

  /// Whether the cell is written like a date, be it a real one or not.
  static bool looks_like_date(std::string_view cell);

  /// For files that count the hours straight through the day on which the clocks go back.
  void allow_25_hours() { longest_day_ = std::chrono::hours(25); }
  [[nodiscard]] DateOrder order() const { return order_; }

  /// Looks for evidence of the order of day and month.
  void observe(std::string_view cell);
  /// Whether a date has been seen that needs the order, and none that shows it.
  [[nodiscard]] bool undecided() const { return needs_order_ && order_ == DateOrder::kAuto; }

  /// Empty for a cell that is not a date from kFirstYear to kLastYear, or that could be two.
  [[nodiscard]] std::optional<Timestamp> read(std::string_view cell) const;

  /// Why read() gave nothing, as the end of a message.
  [[nodiscard]] std::string complaint(std::string_view cell) const;

 private:
  DateOrder order_;
  bool needs_order_ = false;
  std::chrono::hours longest_day_{24};
};

}  // namespace slpforge
