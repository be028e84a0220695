#include "cluster/grouping_indices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "base/random.hpp"
#include "engine/exact_sums.hpp"

namespace slpforge {
namespace {

std::optional<double> silhouette_of(const CustomerCurves& customers, const Grouping& grouping,
                                    Communicator& ranks) {
  std::vector<int> chosen;
  for (int customer = 0; customer < customers.all_customers; ++customer) {
    if (grouping.labels[customer] >= 0) chosen.push_back(customer);
  }
  Random(0, Purpose::kSilhouette).shuffle(std::span(chosen));
  chosen.resize(std::min(chosen.size(), kSilhouetteSample));
  CustomerCurves sample = customers.sample(chosen, ranks);
  std::fill(sample.weights.begin(), sample.weights.end(), 1.0F);
  Alone alone;
  const CustomerCosts squares = CustomerPasses(sample, alone).costs(customers.gather(chosen, ranks), false);
  Matrix<float> distances(chosen.size(), chosen.size());
  std::vector<int> labels;
  for (int a = 0; a < sample.count; ++a) {
    labels.push_back(grouping.labels[chosen[a]]);
    for (int b = 0; b < sample.count; ++b) distances(a, b) = std::sqrt(squares(a, b));
  }
  return silhouette(distances, labels);
}

/// Squared, as a mean over the days.
double closest_centres(const Matrix<float>& centres, std::span<const double> shares_of_sets) {
  const std::size_t slots = centres.columns() / shares_of_sets.size();
  double least = INFINITY;
  for (std::size_t a = 0; a < centres.rows(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      double sum = 0.0;
      for (std::size_t set = 0; set < shares_of_sets.size(); ++set) {
        for (std::size_t at = set * slots; at < (set + 1) * slots; ++at)
          sum += shares_of_sets[set] * std::pow(centres(a, at) - centres(b, at), 2);
      }
      least = std::min(least, sum);
    }
  }
  return least;
}

void add_distance_indices(const CustomerCurves& customers, const Grouping& grouping, bool absolute,
                          Communicator& ranks, IndexValues& values) {
  const CustomerPasses passes(customers, ranks);
  const CustomerCosts squares = passes.costs(grouping.centres, false);
  const CustomerCosts costs = absolute ? passes.costs(grouping.centres, true) : squares;
  enum Sum { kCustomers, kCompact, kUnique, kFirstSet };
  ExactSums sums(kFirstSet + customers.sets);
  for (int own = 0; own < customers.count; ++own) {
    const int label = grouping.labels[customers.first_customer + own];
    if (label < 0) continue;
    double weight = 0.0;
    for (int set = 0; set < customers.sets; ++set) weight += customers.weights[customers.place(own, set)];
    for (int set = 0; set < customers.sets; ++set)
      sums.add(kFirstSet + set, customers.weights[customers.place(own, set)] / weight);
    const auto distance = [&](int group) {
      return absolute ? costs(own, group) : std::sqrt(costs(own, group));
    };
    float other = INFINITY;
    for (int group = 0; group < grouping.groups(); ++group)
      other = group == label ? other : std::min(other, distance(group));
    sums.add(kCustomers, 1.0);
    sums.add(kCompact, squares(own, label) / weight);
    if (other != distance(label))
      sums.add(kUnique, (other - distance(label)) / std::max(other, distance(label)));
  }
  sums.all_reduce(ranks);
  std::vector<double> shares;
  for (int set = 0; set < customers.sets; ++set) shares.push_back(sums[kFirstSet + set] / sums[kCustomers]);
  values[Index::kUniqueness] = sums[kUnique] / sums[kCustomers];
  values[Index::kXieBeni] = sums[kCompact] / sums[kCustomers] / closest_centres(grouping.centres, shares);
}

}  // namespace

IndexValues grouping_indices(const CustomerCurves& customers, const Grouping& grouping,
                             const std::vector<Index>& wanted, bool absolute, Communicator& ranks) {
  const auto wants = [&](Index index) { return std::count(wanted.begin(), wanted.end(), index) > 0; };
  IndexValues all;
  all[Index::kPartitionCoefficient] = 1.0;
  if (grouping.groups() > 1) {
    all[Index::kNormalisedPartitionCoefficient] = 1.0;
    if (wants(Index::kSilhouette)) all[Index::kSilhouette] = silhouette_of(customers, grouping, ranks);
    if (wants(Index::kXieBeni) || wants(Index::kUniqueness))
      add_distance_indices(customers, grouping, absolute, ranks, all);
  }
  IndexValues values;
  for (const Index index : wanted) {
    if (std::isfinite(all[index].value_or(NAN))) values[index] = all[index];
  }
  return values;
}

}  // namespace slpforge
