#include "cluster/reduction.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/parallel.hpp"
#include "cluster/weighted_rows.hpp"

namespace slpforge {
namespace {

std::vector<int> k_means_labels(const Matrix<float>& points, std::span<const double> weights, int clusters,
                                std::uint64_t seed) {
  return cluster_weighted_rows(points, weights,
                               {.clusters = clusters,
                                .fuzzifier = 1.0,
                                .distance = {Metric::kEuclidean},
                                .restarts = 1,
                                .max_iterations = 20,
                                .seed = seed})
      .labels;
}

}  // namespace

Reduction Reduction::none(const Matrix<float>& points, std::span<const double> weights) {
  Reduction result{points, {weights.begin(), weights.end()}, std::vector<int>(weights.size())};
  std::iota(result.labels.begin(), result.labels.end(), 0);
  return result;
}

Reduction Reduction::by_labels(const Matrix<float>& points, std::span<const double> weights,
                               std::span<const int> labels) {
  Reduction result;
  Matrix<double> sums;
  std::vector<int> places(*std::max_element(labels.begin(), labels.end()) + 1, -1);
  for (std::size_t point = 0; point < labels.size(); ++point) {
    int& place = places[labels[point]];
    if (place < 0) {
      place = static_cast<int>(sums.rows());
      sums.append(std::vector(points.columns(), 0.0));
      result.weights.push_back(0.0);
    }
    result.labels.push_back(place);
    result.weights[place] += weights[point];
    for (std::size_t axis = 0; axis < points.columns(); ++axis)
      sums(place, axis) += weights[point] * points(point, axis);
  }
  for (std::size_t place = 0; place < sums.rows(); ++place) {
    for (double& sum : sums.row(place)) sum /= result.weights[place];
    result.points.append(sums.row(place));
  }
  return result;
}

std::vector<int> Reduction::expand(std::span<const int> values) const {
  std::vector<int> expanded;
  for (const int label : labels) expanded.push_back(values[label]);
  return expanded;
}

Reduction reduce_points(const Matrix<float>& points, std::span<const double> weights, int most,
                        std::uint64_t seed) {
  if (most <= kMostClusters)
    return Reduction::by_labels(points, weights, k_means_labels(points, weights, most, seed));
  const int branches = std::min(static_cast<int>(std::sqrt(most)), kMostClusters);
  const std::vector<int> coarse = k_means_labels(points, weights, branches, seed);
  std::vector<int> labels(coarse.size());
  for_each_in_parallel(branches, [&](std::size_t branch) {
    std::vector<std::size_t> members;
    Matrix<float> own;
    std::vector<double> own_weights;
    for (std::size_t point = 0; point < coarse.size(); ++point) {
      if (coarse[point] != static_cast<int>(branch)) continue;
      members.push_back(point);
      own.append(points.row(point));
      own_weights.push_back(weights[point]);
    }
    if (members.empty()) return;
    const std::vector<int> fine = k_means_labels(own, own_weights, branches, seed);
    for (std::size_t member = 0; member < members.size(); ++member)
      labels[members[member]] = static_cast<int>(branch) * branches + fine[member];
  });
  return Reduction::by_labels(points, weights, labels);
}

}  // namespace slpforge
