#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/date.hpp"

namespace slpforge {

enum class DayKind : std::uint8_t {
  kMonday,
  kTuesday,
  kWednesday,
  kThursday,
  kFriday,
  kSaturday,
  kSunday,
  kHoliday,
  kBridge,  ///< A working day with a holiday on one side, and a holiday or the weekend on the other.
};
inline constexpr int kDayKinds = 9;

template <>
struct NamesOf<DayKind> {
  static constexpr std::array kNames = {"mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday", "bridge"};
};

/// How unlike two kinds of day are, from 0 to 2, on a scale of workday, Saturday, and Sunday or holiday.
int unlikeness(DayKind a, DayKind b);

/// What a user changes in a region's holidays.
struct HolidayEdits {
  std::vector<Date> added = {};
  std::vector<Date> removed = {};
};

/// A region's public holidays, as the user has edited them.
class Holidays {
 public:
  Holidays() = default;
  /// Refuses an unknown region. An empty one has no holidays of its own.
  explicit Holidays(const std::string& region, std::vector<Date> listed = {}, std::vector<Date> removed = {});

  [[nodiscard]] const std::string& region() const { return region_; }
  [[nodiscard]] const std::vector<Date>& listed() const { return edits_.added; }
  [[nodiscard]] const HolidayEdits& edits() const { return edits_; }
  [[nodiscard]] bool empty() const { return all_.empty(); }
  /// Where `more` and the earlier edits disagree, `more` holds.
  [[nodiscard]] Holidays with(const HolidayEdits& more) const;
  /// The same edits of another region's holidays.
  [[nodiscard]] Holidays in(const std::string& region) const { return Holidays(region).with(edits_); }

  [[nodiscard]] bool contains(Date date) const;
  /// A Saturday, a Sunday or a holiday.
  [[nodiscard]] bool is_free(Date date) const { return weekday_of(date) >= 5 || contains(date); }
  /// Holiday, else bridge day, else the weekday.
  [[nodiscard]] DayKind kind_of(Date date) const;

 private:
  std::string region_;
  HolidayEdits edits_;
  std::vector<Date> all_;
};

}  // namespace slpforge
