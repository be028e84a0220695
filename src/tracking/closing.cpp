#include "tracking/closing.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "engine/exact_sums.hpp"

namespace slpforge {
namespace {

// These stand in for the paper's thresholds. docs/following.md gives their reasons.

/// Two profiles have met if they are nearer than this share of their customers' distance from them.
constexpr double kMeetingShare = 0.2;
/// A cluster is abandoned if it keeps under this share of its usual loyalty, and others fit better by this
/// factor.
constexpr double kAbandonedShare = 1.0 / 3.0;
constexpr double kAbandonedMisfit = 1.05;
/// The days for which a cluster may stay too small, as when some meters are not read.
constexpr std::size_t kDaysOfGrace = 3;

/// Its customers have changed, so their history says nothing about where they belong now.
void abandon(TodaysClusters& today, std::size_t place) {
  TrackState& state = today.state;
  for (TrackedCluster& cluster : state.clusters) {
    for (std::size_t customer = 0; customer < state.latest.size(); ++customer) {
      if (state.latest[customer] == state.clusters[place].id) cluster.history[customer] = 0.0F;
    }
  }
  today.close(place, Cause::kAbandoned);
}

}  // namespace

void close_small_clusters(TodaysClusters& today, int least) {
  const TrackState& state = today.state;
  if (state.days.size() < kDaysOfGrace) return;
  const std::span<const TrackedDay> recent = std::span(state.days).last(kDaysOfGrace);
  for (std::size_t place = state.clusters.size(); place-- > 0 && state.clusters.size() > 1;) {
    const int id = state.clusters[place].id;
    const auto was_large = [&](const TrackedDay& day) {
      const auto found = std::find(day.clusters.begin(), day.clusters.end(), id);
      return found != day.clusters.end() && day.sizes[found - day.clusters.begin()] >= least;
    };
    const auto is_young = [&](const TrackEvent& event) {
      return event.cluster == id && event.date > recent[0].date;
    };
    if (std::none_of(recent.begin(), recent.end(), was_large) &&
        std::none_of(state.events.begin(), state.events.end(), is_young))
      today.close(place, Cause::kSmall);
  }
}

void review_clusters(TodaysClusters& today) {
  auto& [loads, state] = today;
  enum { kOwn, kOther, kLoyal, kTerms };
  if (state.clusters.size() < 2) return;
  const std::vector<int> places = today.latest_places();
  GroupCurves groups = loads.centres(places, state.clusters.size());
  for (std::size_t place = 0; place < state.clusters.size(); ++place) {
    if (groups.sizes[place] == 0)
      std::copy_n(state.clusters[place].profile.begin(), groups.curves.columns(), &groups.curves(place, 0));
  }
  const Matrix<float> distances = loads.distances(groups.curves.values());
  ExactSums sums(state.clusters.size() * kTerms);
  for (std::size_t row = 0; row < loads.count(); ++row) {
    if (places[row] < 0) continue;
    const float own = distances(places[row], row);
    const float other = distances(nearest_curve(distances, row, places[row]), row);
    sums.add(places[row] * kTerms + kOwn, own);
    sums.add(places[row] * kTerms + kOther, other);
    sums.add(places[row] * kTerms + kLoyal, own <= other ? 1.0 : 0.0);
  }
  sums.all_reduce(loads.ranks());

  std::optional<std::size_t> abandoned;
  for (std::size_t place = 0; place < state.clusters.size(); ++place) {
    if (groups.sizes[place] == 0) continue;
    float& usual = state.clusters[place].loyalty;
    const double loyal = sums[place * kTerms + kLoyal];
    const double expected = usual * static_cast<double>(groups.sizes[place]);
    const bool beyond_chance = expected - loyal > kSureErrors * std::sqrt(expected * (1.0 - usual));
    if (loyal < kAbandonedShare * expected && beyond_chance &&
        sums[place * kTerms + kOwn] > kAbandonedMisfit * sums[place * kTerms + kOther])
      abandoned = place;
    const double share = loyal / groups.sizes[place];
    usual = static_cast<float>(
        usual == 0.0F ? share : state.options.smoothing * usual + (1.0 - state.options.smoothing) * share);
  }
  if (abandoned) return abandon(today, *abandoned);

  // Businesses look alike while they are closed.
  if (weekday_of(loads.date()) >= 5 || state.clock.holidays.contains(loads.date())) return;
  today.merge_closest(groups.curves, groups.sizes, [&](int a, int b) {
    return kMeetingShare * (sums[a * kTerms + kOwn] + sums[b * kTerms + kOwn]) /
           (groups.sizes[a] + groups.sizes[b]);
  });
}

}  // namespace slpforge
