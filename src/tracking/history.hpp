// What the tracked days add up to.
#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "tracking/track_state.hpp"

namespace slpforge {

/// Customers by their clusters on two days, as ids. Those with a label on only one of the days are left out.
using Flows = std::map<std::pair<int, int>, int>;

Flows flows_between(const TrackedDay& before, const TrackedDay& after);

/// The cluster that most customers of an event's cluster came from or went to, and how many there were in
/// all.
struct EventOutcome {
  std::optional<int> other;
  int customers = 0;
};

EventOutcome outcome_of(const TrackEvent& event, const TrackState& state);

/// Errors on the sampled loads, by day and in all: the mean root mean square error, as a share of the peak.
struct StaticComparison {
  struct Errors {
    double tracked = 0.0;
    /// Each customer has one cluster and one profile for the whole time, from k-means on the mean days.
    double static_customers = 0.0;
    /// The paper's benchmark: k-means on the loads of all days, each of which takes the nearest profile. It
    /// follows no customer, and minimises nearly this very error.
    double static_days = 0.0;
  };
  /// The mean number of tracked clusters, rounded up.
  int clusters = 0;
  std::vector<Errors> days;
  Errors all;
};

StaticComparison compare_with_static_k_means(const TrackState& state);

}  // namespace slpforge
