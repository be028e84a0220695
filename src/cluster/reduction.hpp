#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "cluster/options.hpp"

namespace slpforge {

/// Few weighted points that stand for many, so that a method of quadratic cost can run on them.
struct Reduction {
  Matrix<float> points;
  std::vector<double> weights;
  std::vector<int> labels;  ///< For each of the many, its place among the few.

  /// Each point stands for itself.
  static Reduction none(const Matrix<float>& points, std::span<const double> weights);
  /// The weighted mean of the points of each label that occurs. Weights are positive.
  static Reduction by_labels(const Matrix<float>& points, std::span<const double> weights,
                             std::span<const int> labels);

  /// Turns a value for each of the few into one for each of the many.
  [[nodiscard]] std::vector<int> expand(std::span<const int> values) const;
};

/// To at most `most` points, by weighted k-means. For more than kMostClusters it runs twice, the second time
/// within each cluster.
Reduction reduce_points(const Matrix<float>& points, std::span<const double> weights, int most,
                        std::uint64_t seed);

}  // namespace slpforge
