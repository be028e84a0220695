#pragma once

#include <vector>

#include "base/matrix.hpp"
#include "calendar/calendar.hpp"
#include "cluster/options.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The mean normalised load of all customers, for each training day (Bock 2019, equations 4.21 and 4.22).
struct MeanDays {
  std::vector<Date> dates;
  Matrix<float> curves;         ///< [day][slot], NaN where nobody has a reading.
  std::vector<double> weights;  ///< What stands behind each day.
};

/// Clusters the days as they were, as the thesis does, and states the result as rules on ranges of dates and
/// kinds of day, which give every date of every year one type. Each type has training days: a cluster
/// that no rule comes to name is dropped.
Calendar learn_calendar(const MeanDays& days, const Clock& clock, const FuzzyOptions& options);

}  // namespace slpforge
