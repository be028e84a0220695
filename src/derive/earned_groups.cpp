#include "derive/earned_groups.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "derive/class_splits.hpp"

namespace slpforge {
namespace {

double absolute_distance(std::span<const float> a, const float* b) {
  float sum = 0.0F;
#pragma omp simd reduction(+ : sum)
  for (std::size_t at = 0; at < a.size(); ++at) sum += std::abs(a[at] - b[at]);
  return sum;
}

struct Alternatives {
  /// For each customer, the nearest group but its own.
  std::vector<int> next_best;
  /// For each group, its members' mean gain over that.
  std::vector<double> gains;
};

Alternatives weigh_alternatives(const CustomerCurves& customers, const Grouping& grouping,
                                Communicator& ranks) {
  const auto groups = static_cast<std::size_t>(grouping.groups());
  const std::span<const int> labels =
      std::span(grouping.labels).subspan(customers.first_customer, customers.count);
  const CustomerPasses passes(customers, ranks);
  const CustomerCosts costs = passes.costs(grouping.centres, true);

  // Without the member, its own group's mean lies further away by a factor, which goes into its weight.
  CustomerCurves apart = customers;
  for_each_in_parallel(customers.blocks(), [&](std::size_t block) {
    const auto first = static_cast<int>(block) * kLanes;
    for (int own = first; own < std::min(first + kLanes, customers.count); ++own) {
      for (int set = 0; set < customers.sets && labels[own] >= 0; ++set) {
        float& weight = apart.weights[customers.place(own, set)];
        const double all = grouping.weights(labels[own], set);
        if (all > 1.001 * weight) weight = static_cast<float>(weight * all / (all - weight));
      }
    }
  });
  const CustomerCosts from_others = CustomerPasses(apart, ranks).costs(grouping.centres, true);

  Alternatives result{std::vector(grouping.labels.size(), 0), {}};
  std::vector<double> gains(grouping.labels.size(), 0.0);
#pragma omp parallel for
  for (int own = 0; own < customers.count; ++own) {
    if (labels[own] < 0) continue;
    int next = labels[own] == 0 ? 1 : 0;
    for (int group = next; group < grouping.groups(); ++group)
      next = group != labels[own] && costs(own, group) < costs(own, next) ? group : next;
    const double own_cost = from_others(own, labels[own]);
    result.next_best[customers.first_customer + own] = next;
    // As a share, so that one large member does not speak for all.
    gains[customers.first_customer + own] =
        (costs(own, next) - own_cost) / std::max(costs(own, next) + own_cost, 1e-30);
  }
  ranks.gather(std::span(result.next_best));
  ranks.gather(std::span(gains));
  result.gains.assign(groups, 0.0);
  std::vector<int> sizes(groups, 0);
  for (std::size_t customer = 0; customer < gains.size(); ++customer) {
    if (grouping.labels[customer] < 0) continue;
    result.gains[grouping.labels[customer]] += gains[customer];
    ++sizes[grouping.labels[customer]];
  }
  for (std::size_t group = 0; group < groups; ++group) result.gains[group] /= sizes[group];
  return result;
}

std::vector<int> without_gaps(std::vector<int> labels) {
  std::vector<int> places(*std::max_element(labels.begin(), labels.end()) + 2, 0);
  for (const int label : labels) places[label + 1] = 1;
  places[0] = -1;
  std::partial_sum(places.begin(), places.end(), places.begin());
  for (int& label : labels) label = places[label + 1];
  return labels;
}

Grouping without_empty_groups(Grouping grouping) {
  Matrix<float> centres;
  for (int group = 0; group < grouping.groups(); ++group) {
    if (std::find(grouping.labels.begin(), grouping.labels.end(), group) != grouping.labels.end())
      centres.append(grouping.centres.row(group));
  }
  return {without_gaps(std::move(grouping.labels)),
          std::move(centres),
          {},
          grouping.inertia,
          grouping.iterations};
}

Grouping join_dominated(Grouping grouping, std::span<const double> annual_kwh) {
  // To hide a customer this large, most groups would have to be joined.
  const double all = std::accumulate(annual_kwh.begin(), annual_kwh.end(), 0.0);
  for (std::size_t customer = 0; customer < annual_kwh.size() && grouping.groups() > 1; ++customer) {
    if (annual_kwh[customer] > kLargestShare * all / 2.0 &&
        std::count(grouping.labels.begin(), grouping.labels.end(), grouping.labels[customer]) > 5)
      grouping.labels[customer] = -1;
  }
  for (int left = grouping.groups(); left > 1; --left) {
    std::vector<double> sums(grouping.groups(), 0.0);
    std::vector<double> shares = sums;
    for (std::size_t customer = 0; customer < annual_kwh.size(); ++customer) {
      if (grouping.labels[customer] >= 0) sums[grouping.labels[customer]] += annual_kwh[customer];
    }
    for (std::size_t customer = 0; customer < annual_kwh.size(); ++customer) {
      if (const int label = grouping.labels[customer]; label >= 0)
        shares[label] = std::max(shares[label], annual_kwh[customer] / sums[label]);
    }
    const auto worst = static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
    if (shares[worst] <= kLargestShare) break;
    std::vector<double> distances(sums.size(), INFINITY);
    for (int other = 0; other < grouping.groups(); ++other) {
      if (other != worst && sums[other] > 0.0)
        distances[other] = absolute_distance(grouping.centres.row(worst), grouping.centres.row(other).data());
    }
    const auto nearest =
        static_cast<int>(std::min_element(distances.begin(), distances.end()) - distances.begin());
    if (std::isinf(distances[nearest])) break;
    std::replace(grouping.labels.begin(), grouping.labels.end(), worst, nearest);
    const auto part = static_cast<float>(sums[worst] / (sums[worst] + sums[nearest]));
    for (std::size_t at = 0; at < grouping.centres.columns(); ++at)
      grouping.centres(nearest, at) =
          std::lerp(grouping.centres(nearest, at), grouping.centres(worst, at), part);
  }
  return without_empty_groups(std::move(grouping));
}

}  // namespace

Grouping earned_groups(const CustomerCurves& customers, Grouping grouping, KMeansOptions options,
                       std::span<const double> annual_kwh, const Engine& engine) {
  while (grouping.groups() > 1) {
    const Alternatives found = weigh_alternatives(customers, grouping, engine.ranks);
    // One at a time, since two groups that are alike would both fail.
    const auto weakest = std::min_element(found.gains.begin(), found.gains.end());
    if (*weakest > 0.0) break;
    for (std::size_t customer = 0; customer < grouping.labels.size(); ++customer) {
      if (grouping.labels[customer] == weakest - found.gains.begin())
        grouping.labels[customer] = found.next_best[customer];
    }
    options.groups = grouping.groups() - 1;
    const int before = grouping.iterations;
    grouping = k_means_from(customers, without_gaps(grouping.labels), options, engine);
    grouping.iterations += before;
  }
  return join_dominated(std::move(grouping), annual_kwh);
}

}  // namespace slpforge
