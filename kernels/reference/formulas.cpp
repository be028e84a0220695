#include "kernels/reference/formulas.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/tiles.hpp"

namespace slpforge::kernels {

double partial_distance(std::span<const float> a, std::span<const float> b, Distance distance) {
  double sum = 0.0;
  int shared = 0;
  for (std::size_t slot = 0; slot < a.size(); ++slot) {
    const double gap = std::abs(static_cast<double>(a[slot]) - b[slot]);
    if (std::isnan(gap)) continue;
    ++shared;
    switch (distance.metric) {
      case Metric::kEuclidean:
        sum += gap * gap;
        break;
      case Metric::kManhattan:
        sum += gap;
        break;
      case Metric::kExponential:
        sum += std::expm1(std::min<double>(distance.scale * gap, kMaxExponent));
        break;
    }
  }
  if (shared == 0) return std::numeric_limits<double>::infinity();
  if (distance.metric == Metric::kEuclidean) sum = std::sqrt(sum);
  return sum * static_cast<double>(a.size()) / shared;
}

std::vector<double> memberships(std::span<const double> distances, double fuzzifier) {
  std::vector<double> result(distances.size(), 0.0);
  const auto nearest = std::min_element(distances.begin(), distances.end());
  if (*nearest == 0.0 || fuzzifier == 1.0) {
    result[nearest - distances.begin()] = 1.0;
    return result;
  }
  double total = 0.0;
  for (std::size_t cluster = 0; cluster < result.size(); ++cluster) {
    result[cluster] = std::pow(*nearest / distances[cluster], 2.0 / (fuzzifier - 1.0));
    total += result[cluster];
  }
  for (double& membership : result) membership /= total;
  return result;
}

}  // namespace slpforge::kernels
