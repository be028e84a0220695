#include "tracking/day_step.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/exact_sums.hpp"
#include "tracking/consensus.hpp"
#include "tracking/facilities.hpp"

namespace slpforge {
namespace {

// The rules that stand in for the paper's thresholds. docs/following.md gives their reasons.

/// A new cluster must save this share of the distances from the day's mean load, by this many standard
/// errors.
constexpr double kOpeningShare = 0.009;
constexpr double kOpeningErrors = 3.0;
/// Two profiles have met if they are nearer than this share of their customers' distance from them.
constexpr double kMeetingShare = 0.2;
/// A cluster is abandoned if it keeps under this share of its usual loyalty, and others fit better by this
/// factor.
constexpr double kAbandonedShare = 1.0 / 3.0;
constexpr double kAbandonedMisfit = 1.05;
/// The days for which a cluster may stay too small, as when some meters are not read.
constexpr std::size_t kDaysOfGrace = 3;
constexpr std::size_t kBenchmarkRows = 128;

class DayStep {
 public:
  DayStep(const DayLoads& loads, TrackState& state)
      : loads_(loads), state_(state), options_(state.options), clusters_(state.clusters) {}

  TrackedDay run() {
    if (clusters_.empty()) {
      start();
    } else {
      close_small_clusters();
      if (!options_.merge_distance) review_clusters();
    }
    const Matrix<float> raw = loads_.distances(profiles().values());
    smooth(raw);
    if (std::ssize(clusters_) < options_.max_clusters)
      options_.facility_cost ? open_at_farthest(raw) : confirm_candidate(raw);
    GroupMeans groups = assign();
    while (options_.merge_distance &&
           merge_closest(profiles(), groups.sizes, [&](int, int) { return *options_.merge_distance; }))
      groups = assign();
    nominate_candidate();
    return record(groups);
  }

 private:
  [[nodiscard]] Matrix<float> profiles() const {
    Matrix<float> all;
    for (const TrackedCluster& cluster : clusters_) all.append(cluster.profile);
    return all;
  }

  /// For each row, the place of its customer's latest cluster, or -1.
  [[nodiscard]] std::vector<int> latest_places() const {
    std::vector<int> places;
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      const int id = state_.latest[loads_.customer(row)];
      const auto found = std::find_if(clusters_.begin(), clusters_.end(),
                                      [&](const TrackedCluster& one) { return one.id == id; });
      places.push_back(found == clusters_.end() ? -1 : static_cast<int>(found - clusters_.begin()));
    }
    return places;
  }

  TrackedCluster& open(std::span<const float> profile, Cause cause) {
    const auto id = static_cast<int>(std::count_if(state_.events.begin(), state_.events.end(),
                                                   std::mem_fn(&TrackEvent::opens))) +
                    1;
    state_.events.push_back({loads_.date(), cause, id});
    const std::vector<float> none(state_.customers.size(), 0.0F);
    return clusters_.emplace_back(TrackedCluster{id, {profile.begin(), profile.end()}, 0.0F, none, none});
  }

  /// A new cluster has no history, so its smoothed distances start from today's.
  void open_with(std::span<const float> profile, std::span<const float> distances) {
    TrackedCluster& cluster = open(profile, Cause::kNewBehaviour);
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      cluster.smoothed[loads_.customer(row)] = distances[row];
      cluster.history[loads_.customer(row)] = 1.0F;
    }
  }

  void close(std::size_t place, Cause cause, int heir = 0) {
    state_.events.push_back({loads_.date(), cause, clusters_[place].id});
    std::replace(state_.latest.begin(), state_.latest.end(), clusters_[place].id, heir);
    clusters_.erase(clusters_.begin() + static_cast<std::ptrdiff_t>(place));
  }

  void start() {
    const Matrix<float> first = consensus_profiles(loads_.sample(), loads_.warp(), options_.clusters,
                                                   options_.min_customers, options_.seed);
    for (std::size_t cluster = 0; cluster < std::min<std::size_t>(first.rows(), options_.max_clusters);
         ++cluster)
      open(first.row(cluster), Cause::kStart);
  }

  void close_small_clusters() {
    if (state_.days.size() < kDaysOfGrace) return;
    const std::span<const TrackedDay> recent = std::span(state_.days).last(kDaysOfGrace);
    for (std::size_t place = clusters_.size(); place-- > 0 && clusters_.size() > 1;) {
      const int id = clusters_[place].id;
      const auto was_large = [&](const TrackedDay& day) {
        const auto found = std::find(day.clusters.begin(), day.clusters.end(), id);
        return found != day.clusters.end() &&
               day.sizes[found - day.clusters.begin()] >= options_.min_customers;
      };
      const auto is_young = [&](const TrackEvent& event) {
        return event.cluster == id && event.date > recent[0].date;
      };
      if (std::none_of(recent.begin(), recent.end(), was_large) &&
          std::none_of(state_.events.begin(), state_.events.end(), is_young))
        close(place, Cause::kSmall);
    }
  }

  /// Judges yesterday's clusters by today's loads, which had no part in forming them.
  void review_clusters() {
    enum { kOwn, kOther, kLoyal, kTerms };
    if (clusters_.size() < 2) return;
    const std::vector<int> places = latest_places();
    GroupMeans groups = loads_.means(places, clusters_.size());
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] == 0)
        std::copy_n(clusters_[place].profile.begin(), groups.means.columns(), &groups.means(place, 0));
    }
    const Matrix<float> distances = loads_.distances(groups.means.values());
    ExactSums sums(clusters_.size() * kTerms);
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      if (places[row] < 0) continue;
      const float own = distances(places[row], row);
      const float other = distances(nearest_curve(distances, row, places[row]), row);
      sums.add(places[row] * kTerms + kOwn, own);
      sums.add(places[row] * kTerms + kOther, other);
      sums.add(places[row] * kTerms + kLoyal, own <= other ? 1.0 : 0.0);
    }
    sums.all_reduce(loads_.ranks());

    std::optional<std::size_t> abandoned;
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] == 0) continue;
      float& usual = clusters_[place].loyalty;
      const double loyal = sums[place * kTerms + kLoyal];
      const double expected = usual * static_cast<double>(groups.sizes[place]);
      const bool beyond_chance = expected - loyal > kOpeningErrors * std::sqrt(expected * (1.0 - usual));
      if (loyal < kAbandonedShare * expected && beyond_chance &&
          sums[place * kTerms + kOwn] > kAbandonedMisfit * sums[place * kTerms + kOther])
        abandoned = place;
      const double today = loyal / groups.sizes[place];
      usual = static_cast<float>(
          usual == 0.0F ? today : options_.smoothing * usual + (1.0 - options_.smoothing) * today);
    }
    if (abandoned) return abandon(*abandoned);

    // Businesses look alike while they are closed.
    if (weekday_of(loads_.date()) >= 5 || state_.clock.holidays.contains(loads_.date())) return;
    merge_closest(groups.means, groups.sizes, [&](int a, int b) {
      return kMeetingShare * (sums[a * kTerms + kOwn] + sums[b * kTerms + kOwn]) /
             (groups.sizes[a] + groups.sizes[b]);
    });
  }

  /// Its customers have changed, so their history says nothing about where they belong now.
  void abandon(std::size_t place) {
    for (TrackedCluster& cluster : clusters_) {
      for (std::size_t customer = 0; customer < state_.latest.size(); ++customer) {
        if (state_.latest[customer] == clusters_[place].id) cluster.history[customer] = 0.0F;
      }
    }
    close(place, Cause::kAbandoned);
  }

  /// Merges the pair that is furthest under its `limit(a, b)`, if any is. The older cluster lives on.
  bool merge_closest(const Matrix<float>& curves, const std::vector<int>& sizes,
                     const std::function<double(int, int)>& limit) {
    const Matrix<float> apart = WarpedRows(loads_.warp(), curves).to(curves.values());
    std::optional<std::pair<int, int>> closest;
    double least = 1.0;
    for (int b = 0; b < std::ssize(clusters_); ++b) {
      for (int a = 0; a < b; ++a) {
        if (sizes[a] == 0 || sizes[b] == 0 || apart(a, b) >= least * limit(a, b)) continue;
        least = apart(a, b) / limit(a, b);
        closest = {a, b};
      }
    }
    if (!closest) return false;
    const auto [a, b] = *closest;
    TrackedCluster& heir = clusters_[a];
    const TrackedCluster& other = clusters_[b];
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

  void smooth(const Matrix<float>& raw) {
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      for (std::size_t row = 0; row < loads_.count(); ++row) {
        float& smoothed = clusters_[place].smoothed[loads_.customer(row)];
        float& history = clusters_[place].history[loads_.customer(row)];
        const float past = static_cast<float>(options_.smoothing) * history;
        history = past + 1.0F;
        smoothed = (past * smoothed + raw(place, row)) / history;
      }
    }
  }

  void open_at_farthest(const Matrix<float>& raw) {
    std::vector<float> nearest;
    for (std::size_t row = 0; row < loads_.count(); ++row)
      nearest.push_back(raw(nearest_curve(raw, row), row));
    const std::vector<float> all = loads_.by_customer(nearest);
    if (!likely_to_open(all, options_.facility_cost.value_or(0.0), options_.min_customers)) return;
    const std::vector<float> farthest =
        loads_.load_of(static_cast<int>(std::max_element(all.begin(), all.end()) - all.begin()));
    open_with(farthest, loads_.distances(farthest).row(0));
  }

  /// Any day's noise yields a profile that saves something. Only a behaviour does so again for the same
  /// customers. A cluster's profile is its customers' mean, so that is what the candidate is judged as.
  void confirm_candidate(const Matrix<float>& raw) {
    enum { kAll, kSupporters, kSaving, kSquares, kTerms };
    if (state_.candidate.empty()) return;
    const std::vector<int> places = latest_places();
    std::vector<int> in_candidate;
    for (std::size_t row = 0; row < loads_.count(); ++row)
      in_candidate.push_back(state_.supporters[loads_.customer(row)] != 0 ? 0 : -1);
    const Matrix<float> profile = loads_.means(in_candidate, 1).means;
    const Matrix<float> distances = loads_.distances(profile.values());
    const Matrix<float> from_own = loads_.distances(loads_.means(places, clusters_.size()).means.values());
    const Matrix<float> from_mean =
        loads_.distances(loads_.means(std::vector(loads_.count(), 0), 1).means.values());
    ExactSums sums(kTerms);
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      if (places[row] < 0) continue;
      sums.add(kAll, from_mean(0, row));
      if (in_candidate[row] < 0) continue;
      const double saving = from_own(places[row], row) - distances(0, row);
      sums.add(kSupporters, 1.0);
      sums.add(kSaving, saving);
      sums.add(kSquares, saving * saving);
    }
    sums.all_reduce(loads_.ranks());
    if (sums[kSupporters] < options_.min_customers || sums[kSaving] <= kOpeningShare * sums[kAll]) return;
    const double scatter = sums[kSquares] - sums[kSaving] * sums[kSaving] / sums[kSupporters];
    if (sums[kSaving] * sums[kSaving] <= kOpeningErrors * kOpeningErrors * scatter) return;
    open_with(profile.row(0), distances.row(0));
    hold_back_bystanders(raw, places);
  }

  /// Against one day's distance from the newest cluster, anyone with a quiet day would leave a smoothed one.
  /// So those for whom it has not been nearer on both days start behind their own cluster, with its history.
  void hold_back_bystanders(const Matrix<float>& raw, const std::vector<int>& places) {
    TrackedCluster& newest = clusters_.back();
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      if (places[row] < 0) continue;
      const int customer = loads_.customer(row);
      const float saving = raw(places[row], row) - newest.smoothed[customer];
      if (state_.supporters[customer] != 0 && saving > 0.0F) continue;
      const TrackedCluster& own = clusters_[places[row]];
      newest.smoothed[customer] = own.smoothed[customer] + std::abs(saving);
      newest.history[customer] = own.history[customer];
    }
  }

  /// Gives each load the cluster of least smoothed distance, and each cluster the mean of its loads.
  GroupMeans assign() {
    labels_.clear();
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      const int customer = loads_.customer(row);
      const auto nearer = [&](const TrackedCluster& a, const TrackedCluster& b) {
        return a.smoothed[customer] < b.smoothed[customer];
      };
      labels_.push_back(
          static_cast<int>(std::min_element(clusters_.begin(), clusters_.end(), nearer) - clusters_.begin()));
    }
    GroupMeans groups = loads_.means(labels_, clusters_.size());
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] > 0)
        clusters_[place].profile.assign(groups.means.row(place).begin(), groups.means.row(place).end());
    }
    return groups;
  }

  void nominate_candidate() {
    state_.candidate.clear();
    std::fill(state_.supporters.begin(), state_.supporters.end(), 0);
    if (options_.facility_cost) return;
    const Matrix<float> distances = loads_.distances(profiles().values());
    std::vector<float> costs;
    for (std::size_t row = 0; row < loads_.count(); ++row) costs.push_back(distances(labels_[row], row));
    state_.candidate = best_new_profile(
        loads_.sample(), loads_.of_sample(loads_.by_customer(costs)), loads_.warp(), options_.min_customers,
        Random(options_.seed, Purpose::kCandidates, {loads_.date().time_since_epoch().count()}));
    if (state_.candidate.empty()) return;
    const Matrix<float> offered = loads_.distances(state_.candidate);
    std::vector<std::uint8_t> supports;
    for (std::size_t row = 0; row < loads_.count(); ++row)
      supports.push_back(offered(0, row) < costs[row] ? 1 : 0);
    state_.supporters = loads_.by_customer(supports);
  }

  TrackedDay record(const GroupMeans& groups) {
    TrackedDay day{loads_.date()};
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] == 0) continue;
      day.clusters.push_back(clusters_[place].id);
      day.sizes.push_back(groups.sizes[place]);
      day.profiles.append(clusters_[place].profile);
    }
    std::vector<int> ids;
    std::vector<float> errors;
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      const TrackedCluster& cluster = clusters_[labels_[row]];
      ids.push_back(cluster.id);
      for (int slot = 0; slot < state_.clock.slots; ++slot)
        state_.load_sums[slot][loads_.customer(row)] += loads_.row(row)[slot];
      errors.push_back(static_cast<float>(root_mean_square_gap(loads_.row(row), cluster.profile)));
    }
    day.labels = loads_.by_customer(ids);
    for (std::size_t customer = 0; customer < day.labels.size(); ++customer) {
      if (day.labels[customer] != 0) state_.latest[customer] = day.labels[customer];
    }
    const std::vector<float> all_errors = loads_.by_customer(errors);
    day.rmse = std::accumulate(all_errors.begin(), all_errors.end(), 0.0) /
               std::accumulate(day.sizes.begin(), day.sizes.end(), 0);

    const std::vector<float> sample_errors = loads_.of_sample(all_errors);
    const std::size_t first = loads_.date().time_since_epoch().count() * kBenchmarkRows;  // Others each day.
    for (std::size_t row = first; row < first + std::min(kBenchmarkRows, sample_errors.size()); ++row) {
      day.sample.append(loads_.sample().row(row % sample_errors.size()));
      day.sample_customers.push_back(loads_.sample_customer(row % sample_errors.size()));
      day.sample_rmse.push_back(sample_errors[row % sample_errors.size()]);
    }
    return day;
  }

  const DayLoads& loads_;
  TrackState& state_;
  const TrackOptions& options_;
  std::vector<TrackedCluster>& clusters_;
  std::vector<int> labels_;
};

}  // namespace

TrackedDay track_day(const DayLoads& loads, TrackState& state) { return DayStep(loads, state).run(); }

}  // namespace slpforge
