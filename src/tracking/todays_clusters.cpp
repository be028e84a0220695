#include "tracking/todays_clusters.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace slpforge {

Matrix<float> TodaysClusters::profiles() const {
  Matrix<float> all;
  for (const TrackedCluster& cluster : state.clusters) all.append(cluster.profile);
  return all;
}

std::vector<int> TodaysClusters::latest_places() const {
  std::vector<int> places;
  for (std::size_t row = 0; row < loads.count(); ++row) {
    const int id = state.latest[loads.customer(row)];
    const auto found = std::find_if(state.clusters.begin(), state.clusters.end(),
                                    [&](const TrackedCluster& one) { return one.id == id; });
    places.push_back(found == state.clusters.end() ? -1 : static_cast<int>(found - state.clusters.begin()));
  }
  return places;
}

TrackedCluster& TodaysClusters::open(std::span<const float> profile, Cause cause) {
  const auto id = static_cast<int>(std::count_if(state.events.begin(), state.events.end(),
                                                 std::mem_fn(&TrackEvent::opens))) +
                  1;
  state.events.push_back({loads.date(), cause, id});
  const std::vector<float> none(state.customers.size(), 0.0F);
  return state.clusters.emplace_back(TrackedCluster{id, {profile.begin(), profile.end()}, 0.0F, none, none});
}

void TodaysClusters::close(std::size_t place, Cause cause, int heir) {
  state.events.push_back({loads.date(), cause, state.clusters[place].id});
  std::replace(state.latest.begin(), state.latest.end(), state.clusters[place].id, heir);
  state.clusters.erase(state.clusters.begin() + static_cast<std::ptrdiff_t>(place));
}

bool TodaysClusters::merge_closest(const Matrix<float>& curves, const std::vector<int>& sizes,
                                   const std::function<double(int, int)>& limit) {
  const Matrix<float> apart = WarpedRows(loads.warp(), curves).to(curves.values());
  std::optional<std::pair<int, int>> closest;
  double least = 1.0;
  for (int b = 0; b < std::ssize(state.clusters); ++b) {
    for (int a = 0; a < b; ++a) {
      if (sizes[a] == 0 || sizes[b] == 0 || apart(a, b) >= least * limit(a, b)) continue;
      least = apart(a, b) / limit(a, b);
      closest = {a, b};
    }
  }
  if (!closest) return false;
  const auto [a, b] = *closest;
  TrackedCluster& heir = state.clusters[a];
  const TrackedCluster& other = state.clusters[b];
  const float share = static_cast<float>(sizes[b]) / static_cast<float>(sizes[a] + sizes[b]);
  for (std::size_t slot = 0; slot < heir.profile.size(); ++slot)
    heir.profile[slot] = std::lerp(curves(a, slot), curves(b, slot), share);
  // Whoever was near either is near the two together.
  for (std::size_t customer = 0; customer < heir.smoothed.size(); ++customer) {
    if (other.history[customer] > 0.0F)
      heir.smoothed[customer] = std::min(heir.smoothed[customer], other.smoothed[customer]);
  }
  close(b, Cause::kClose, heir.id);
  return true;
}

}  // namespace slpforge
