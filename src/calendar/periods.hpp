#pragma once

#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "calendar/calendar.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

/// A stretch of every year, within which a learned calendar does not change.
struct Period {
  MonthDay from;
  MonthDay to;
  Date middle;  ///< In some year.
};

inline constexpr CalendarRule kChristmas{{12, 24}, {1, 1}, kAllDays};
/// With the days on which many take leave.
inline constexpr CalendarRule kAroundChristmas{{12, 18}, {1, 6}, kAllDays};
inline bool is_christmas(Date date) { return kChristmas.covers(MonthDay::of(date)); }
inline bool is_around_christmas(Date date) { return kAroundChristmas.covers(MonthDay::of(date)); }

/// Thirds of months, also cut at 24 December, after 1 January, and where the clocks usually change in the
/// years around `year`. They start on 1 January and end on 31 December.
std::vector<Period> cut_year(const TimeZone& zone, int year);

/// The same for halves of months, and without the cuts at Christmas.
std::vector<Period> half_months(const TimeZone& zone, int year);
int period_of(const std::vector<Period>& periods, Date date);

/// States a label for each [period][kind of day] as few rules. The types are named T1, T2, ... in the order
/// in which they first come up on workdays, then Saturdays, Sundays, holidays and bridge days.
Calendar calendar_from_labels(const std::vector<Period>& periods, const Matrix<int>& labels);

}  // namespace slpforge
