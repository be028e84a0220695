#pragma once

#include <cstdint>
#include <vector>

#include "base/matrix.hpp"
#include "calendar/calendar.hpp"
#include "slpforge/distance.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The mean normalised load of all customers, for each training day (Bock 2019, equations 4.21 and 4.22).
struct MeanDays {
  std::vector<Date> dates;
  Matrix<float> curves;         ///< [day][slot], NaN where nobody has a reading.
  std::vector<double> weights;  ///< What stands behind each day.
};

struct DayTypeOptions {
  /// At most this many. A cluster that no rule comes to name is dropped.
  int types = 9;
  Distance distance = {Metric::kEuclidean};
  int restarts = 20;
  std::uint64_t seed = 1;
};

/// Clusters the days as they were, as the thesis does, and states the result as rules on ranges of dates and
/// kinds of day, which give every date of every year one type. Each type has training days.
Calendar learn_calendar(const MeanDays& days, const Clock& clock, const DayTypeOptions& options);

}  // namespace slpforge
