#pragma once

#include <optional>
#include <vector>

#include "customers/usable_days.hpp"

namespace slpforge {

/// The words, clusters and customers' habits of one group of days. Empty if it has no usable day.
std::optional<GroupAnalysis> analyse_group(const UsableDays& days, DayGroup group,
                                           std::vector<DayPeriod> periods, const TargetOptions& options,
                                           DayPeriod peak_window);

}  // namespace slpforge
