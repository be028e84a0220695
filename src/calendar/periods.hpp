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

  bool summer_time = false;
};

/// From 24 December to 1 January.
inline bool is_christmas(Date date) {
  return MonthDay::of(date) == kFirstDay || MonthDay::of(date) >= MonthDay{12, 24};
}

/// Thirds of months, also cut at 24 December, after 1 January, and where the clocks usually change in the
/// years around `year`. They start on 1 January and end on 31 December.
std::vector<Period> cut_year(const TimeZone& zone, int year);

int period_of(const std::vector<Period>& periods, Date date);

/// States a label for each [period][kind of day] as few rules. The types are named T1, T2, ... in the order
/// in which they first come up on workdays, then Saturdays, Sundays, holidays and bridge days.
Calendar calendar_from_labels(const std::vector<Period>& periods, const Matrix<int>& labels);

}  // namespace slpforge
