#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "cluster/options.hpp"

namespace slpforge {

struct LabelledRows {
  /// Those that are nearest to a row of some weight.
  Matrix<float> prototypes;
  /// Each row's nearest prototype, or -1 if it has no value.
  std::vector<int> labels;
};

/// Weighted fuzzy c-means on a few rows in memory, on this rank alone. Some row must have weight and a value.
/// Rows of weight 0 do not shape the prototypes.
LabelledRows cluster_weighted_rows(const Matrix<float>& rows, std::span<const double> weights,
                                   const FuzzyOptions& options);

}  // namespace slpforge
