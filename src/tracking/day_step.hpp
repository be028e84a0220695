#pragma once

#include "tracking/day_loads.hpp"

namespace slpforge {

/// Takes the state one day further (Le Ray and Pinson, figure 1). The smoothed distances of another rank's
/// customers are left behind.
TrackedDay track_day(const DayLoads& loads, TrackState& state);

}  // namespace slpforge
