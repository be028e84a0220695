#include "tracking/history.hpp"

#include <algorithm>

#include "cluster/weighted_rows.hpp"
#include "tracking/warped_rows.hpp"

namespace slpforge {

namespace {

LabelledRows cluster_mean_days(const TrackState& state, const FuzzyOptions& options) {
  std::vector<double> days(state.customers.size(), 0.0);
  for (const TrackedDay& day : state.days) {
    for (std::size_t customer = 0; customer < days.size(); ++customer)
      days[customer] += day.labels[customer] != 0 ? 1.0 : 0.0;
  }
  Matrix<float> means(days.size(), state.clock.slots);
  for (std::size_t customer = 0; customer < days.size(); ++customer) {
    for (int slot = 0; slot < state.clock.slots; ++slot)
      means(customer, slot) =
          static_cast<float>(state.load_sums[slot][customer] / std::max(days[customer], 1.0));
  }
  return cluster_weighted_rows(means, days, options);
}

}  // namespace

Flows flows_between(const TrackedDay& before, const TrackedDay& after) {
  Flows flows;
  for (std::size_t customer = 0; customer < before.labels.size(); ++customer) {
    if (before.labels[customer] != 0 && after.labels[customer] != 0)
      ++flows[{before.labels[customer], after.labels[customer]}];
  }
  return flows;
}

EventOutcome outcome_of(const TrackEvent& event, const TrackState& state) {
  const auto day = std::partition_point(state.days.begin(), state.days.end(),
                                        [&](const TrackedDay& one) { return one.date < event.date; });
  if (day == state.days.end()) return {};
  if (day == state.days.begin())
    return {std::nullopt,
            static_cast<int>(std::count(day->labels.begin(), day->labels.end(), event.cluster))};
  EventOutcome outcome;
  int most = 0;
  for (const auto& [ends, customers] : flows_between(*(day - 1), *day)) {
    if ((event.opens() ? ends.second : ends.first) != event.cluster) continue;
    outcome.customers += customers;
    if (customers <= most) continue;
    most = customers;
    outcome.other = event.opens() ? ends.first : ends.second;
  }
  return outcome;
}

StaticComparison compare_with_static_k_means(const TrackState& state) {
  Matrix<float> rows;
  std::size_t clusters = 0;
  for (const TrackedDay& day : state.days) {
    clusters += day.clusters.size();
    for (std::size_t row = 0; row < day.sample.rows(); ++row) rows.append(day.sample.row(row));
  }
  StaticComparison result{static_cast<int>((clusters + state.days.size() - 1) / state.days.size())};
  const FuzzyOptions options{.clusters = result.clusters,
                             .fuzzifier = 1.0,
                             .distance = {Metric::kEuclidean},
                             .seed = state.options.seed};
  const LabelledRows of_days = cluster_weighted_rows(rows, std::vector(rows.rows(), 1.0), options);
  const LabelledRows of_customers = cluster_mean_days(state, options);
  std::size_t row = 0;
  for (const TrackedDay& day : state.days) {
    StaticComparison::Errors& own = result.days.emplace_back();
    for (std::size_t index = 0; index < day.sample.rows(); ++index, ++row) {
      const auto add = [&](double StaticComparison::Errors::*kind, double error) {
        own.*kind += error / static_cast<double>(day.sample.rows());
        result.all.*kind += error / static_cast<double>(rows.rows());
      };
      add(&StaticComparison::Errors::tracked, day.sample_rmse[index]);
      add(&StaticComparison::Errors::static_customers,
          root_mean_square_gap(
              rows.row(row), of_customers.prototypes.row(of_customers.labels[day.sample_customers[index]])));
      add(&StaticComparison::Errors::static_days,
          root_mean_square_gap(rows.row(row), of_days.prototypes.row(of_days.labels[row])));
    }
  }
  return result;
}

}  // namespace slpforge
