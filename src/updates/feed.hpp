#pragma once

#include <cstdint>
#include <vector>

#include "engine/engine.hpp"
#include "engine/scaling.hpp"
#include "updates/update_state.hpp"

namespace slpforge {

struct FeedReport {
  std::vector<Date> new_days;
  /// The state had them with other readings, or without some customers.
  std::vector<Date> replaced_days;
  int repeated_days = 0;
  /// Customer-days with some readings, but under half.
  std::int64_t gappy_rows = 0;
};

/// Clusters each of the source's days that the state does not have as it is (Bock 2019, 5.3, step 1).
/// Customers that a corrected day lacks keep what the state had of them. Snapshots that the days outdate are
/// dropped. `annual_kwh` is for the thesis's recipe, as in ArrivingDay.
FeedReport feed(UpdateState& state, const Source& source, const Engine& engine,
                const CustomerYears* annual_kwh = nullptr);

}  // namespace slpforge
