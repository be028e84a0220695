// When a cluster opens. `raw` is [cluster][row]: today's distances from yesterday's profiles.
#pragma once

#include <span>

#include "tracking/todays_clusters.hpp"

namespace slpforge {

/// The paper's rule: at the farthest load, if enough loads are likely to open one.
void open_at_farthest(TodaysClusters& today, const Matrix<float>& raw);

/// Our rule. Any day's noise yields a profile that saves something, but only a behaviour does so day after
/// day for the same customers. So a candidate is on trial: it opens a cluster when it has passed enough days,
/// and is dropped on the first that it fails.
void try_candidate(TodaysClusters& today, const Matrix<float>& raw);

/// Finds the next candidate, unless one is on trial. `labels` are the places of today's rows.
void nominate_candidate(TodaysClusters& today, std::span<const int> labels);

}  // namespace slpforge
