// A calendar that a regulator would print: each day type is some kinds of day in one stretch of the year.
#pragma once

#include <optional>
#include <span>

#include "calendar/calendar.hpp"
#include "sample/loads.hpp"

namespace slpforge {

struct CalendarRequest {
  /// At most.
  int types = 9;
  /// Of a dynamization that is fitted along with the types. With none, `season` is used as it is.
  int harmonics = 0;
  Dynamization season;
  /// Far from these, a difference between days is a guess, and earns no type.
  std::span<const Date> training;
};

/// The calendar whose day types, times the dynamization, come nearest to a typical year's loads. Tuesday to
/// Thursday stay together, a stretch lasts a month or more, and the days of Christmas may get types of their
/// own. It has a rule for each type.
Calendar printable_calendar(Loads typical, const Clock& clock, const CalendarRequest& request);

}  // namespace slpforge
