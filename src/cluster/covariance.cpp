#include "cluster/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

std::vector<Matrix<double>> fuzzy_covariances(const RowSets& rows, const PackedProblems& problem) {
  const Extent& extent = rows.scaling().extent;
  double reach = 0.0;
  for (const float value : problem->prototypes) reach = std::max<double>(reach, std::abs(value));
  // (x - v)^2 <= 2 x^2 + 2 v^2
  const kernels::SumScales scales{
      kernels::fixed_scale(2.0 * (extent.squared_peaks + extent.rows * reach * reach)),
      kernels::fixed_scale(extent.rows)};
  std::vector<std::int64_t> sums(problem->covariance_size(), 0);
  rows.for_each_part([&](const RowPart& part) { part.rows->covariance_sums(*problem, scales, sums); });
  rows.ranks().all_reduce(sums, Reduce::kSum);

  std::vector<Matrix<double>> result(problem->clusters, Matrix<double>(problem->slots, problem->slots, 0.0));
  std::size_t at = 0;
  for (Matrix<double>& covariance : result) {
    for (double& value : covariance.values()) {
      const double weight = static_cast<double>(sums[sums.size() / 2 + at]) / scales.weights;
      if (weight > 0.0) value = static_cast<double>(sums[at]) / scales.values / weight;
      ++at;
    }
  }
  return result;
}

double log_of_sum(const std::vector<double>& logarithms) {
  if (logarithms.empty()) return -std::numeric_limits<double>::infinity();
  const double largest = *std::max_element(logarithms.begin(), logarithms.end());
  double sum = 0.0;
  for (const double logarithm : logarithms) sum += std::exp(logarithm - largest);
  return largest + std::log(sum);
}

}  // namespace

ClusterSpread measure_spread(const RowSets& rows, const PackedProblems& problem) {
  ClusterSpread spread;
  std::vector<double> log_volumes;
  for (const Matrix<double>& covariance : fuzzy_covariances(rows, problem)) {
    const Eigensystem system = symmetric_eigensystem(covariance);
    const bool has_spread = system.values.back() > 0.0;
    const double least = has_spread ? 1e-6 * system.values.back() : 1e-30;
    double log_volume = 0.0;
    for (std::size_t axis = 0; axis < covariance.rows(); ++axis) {
      const double deviation = std::sqrt(std::max(system.values[axis], least));
      spread.trace += covariance(axis, axis);
      log_volume += std::log(deviation);
      for (const double value : system.vectors.row(axis))
        spread.whitening.push_back(static_cast<float>(value / deviation));
    }
    if (has_spread) log_volumes.push_back(log_volume);
  }
  spread.log_volume = log_of_sum(log_volumes);
  return spread;
}

}  // namespace slpforge
