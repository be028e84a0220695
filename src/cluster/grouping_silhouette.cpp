#include "cluster/grouping_silhouette.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "base/random.hpp"
#include "cluster/gap_sums.hpp"
#include "cluster/validity.hpp"

namespace slpforge {

std::optional<double> grouping_silhouette(const CustomerCurves& customers, const Grouping& grouping,
                                          const Engine& engine) {
  std::vector<int> chosen;
  for (int customer = 0; customer < customers.all_customers; ++customer) {
    if (grouping.labels[customer] >= 0) chosen.push_back(customer);
  }
  Random(0, Purpose::kSilhouette).shuffle(std::span(chosen));
  chosen.resize(std::min(chosen.size(), kSilhouetteSample));

  Matrix<float> curves(chosen.size(), grouping.centres.columns(), 0.0F);
  std::vector<int> labels;
  for (std::size_t point = 0; point < chosen.size(); ++point) {
    labels.push_back(grouping.labels[chosen[point]]);
    const int own = chosen[point] - customers.first_customer;
    if (own >= 0 && own < customers.count()) customers.copy(own, curves.row(point));
  }
  engine.ranks.gather(curves.values());
  Matrix<float> distances(chosen.size(), chosen.size(), 0.0F);
#pragma omp parallel for schedule(dynamic, 16)
  for (std::size_t a = 0; a < chosen.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      distances(a, b) = distances(b, a) =
          std::sqrt(sum_of_gaps<false>(&curves(a, 0), &curves(b, 0), curves.columns()));
    }
  }
  return silhouette(distances, labels);
}

}  // namespace slpforge
