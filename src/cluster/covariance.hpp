#pragma once

#include <vector>

#include "cluster/candidates.hpp"

namespace slpforge {

/// What the validity indices need of a clustering's fuzzy covariance matrices (Bock 2019, equation 4.10).
struct ClusterSpread {
  /// The sum of their traces.
  double trace = 0.0;
  /// log sum sqrt(det).
  double log_volume = 0.0;
  /// [cluster][slot][slot]: a matrix W for each, with W'W its inverse.
  std::vector<float> whitening;
};

/// For a single clustering. Estimated pair by pair from rows with gaps, a covariance need not be positive
/// definite, so its eigenvalues are raised to a millionth of the largest, which is about their rounding
/// error.
ClusterSpread measure_spread(const RowSets& rows, const PackedProblems& problem);

}  // namespace slpforge
