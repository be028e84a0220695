// When a cluster is given up, or merged into another.
#pragma once

#include "tracking/todays_clusters.hpp"

namespace slpforge {

/// Closes those that have had under `least` customers for some days.
void close_small_clusters(TodaysClusters& today, int least);

/// Judges yesterday's clusters by today's loads, which had no part in forming them. It closes one at most.
void review_clusters(TodaysClusters& today);

}  // namespace slpforge
