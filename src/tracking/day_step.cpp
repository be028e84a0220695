#include "tracking/day_step.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "tracking/closing.hpp"
#include "tracking/consensus.hpp"
#include "tracking/opening.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kBenchmarkRows = 128;

class DayStep {
 public:
  DayStep(const DayLoads& loads, TrackState& state)
      : loads_(loads),
        state_(state),
        options_(state.options),
        clusters_(state.clusters),
        today_{loads, state} {}

  TrackedDay run() {
    if (clusters_.empty()) {
      start();
    } else {
      // The paper keeps a cluster however small it gets, so its recipe drops only the empty ones.
      close_small_clusters(today_, options_.recipe == TrackRecipe::kLeRay ? 1 : options_.min_customers);
      if (!options_.merge_distance) review_clusters(today_);
    }
    const Matrix<float> raw = loads_.distances(today_.profiles().values());
    smooth(raw);
    if (!options_.facility_cost) {
      try_candidate(today_, raw);
    } else if (std::ssize(clusters_) < options_.max_clusters) {
      open_at_farthest(today_, raw);
    }
    GroupCurves groups = assign();
    while (options_.merge_distance && today_.merge_closest(today_.profiles(), groups.sizes, [&](int, int) {
      return *options_.merge_distance;
    }))
      groups = assign();
    nominate_candidate(today_, labels_);
    return record(groups);
  }

 private:
  void start() {
    const Matrix<float> first = consensus_profiles(loads_.sample(), loads_.warp(), options_.clusters,
                                                   options_.min_customers, options_.seed);
    for (std::size_t cluster = 0; cluster < std::min<std::size_t>(first.rows(), options_.max_clusters);
         ++cluster)
      today_.open(first.row(cluster), Cause::kStart);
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

  /// Gives each load the cluster of least smoothed distance, and each cluster the centre of its loads.
  GroupCurves assign() {
    labels_.clear();
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      const int customer = loads_.customer(row);
      const auto nearer = [&](const TrackedCluster& a, const TrackedCluster& b) {
        return a.smoothed[customer] < b.smoothed[customer];
      };
      labels_.push_back(
          static_cast<int>(std::min_element(clusters_.begin(), clusters_.end(), nearer) - clusters_.begin()));
    }
    GroupCurves groups = loads_.centres(labels_, clusters_.size());
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] > 0)
        clusters_[place].profile.assign(groups.curves.row(place).begin(), groups.curves.row(place).end());
    }
    return groups;
  }

  TrackedDay record(const GroupCurves& groups) {
    TrackedDay day{loads_.date()};
    const Matrix<float> means = loads_.means(labels_, clusters_.size()).curves;
    for (std::size_t place = 0; place < clusters_.size(); ++place) {
      if (groups.sizes[place] == 0) continue;
      day.clusters.push_back(clusters_[place].id);
      day.sizes.push_back(groups.sizes[place]);
      day.profiles.append(means.row(place));
    }
    std::vector<int> ids;
    std::vector<float> errors;
    for (std::size_t row = 0; row < loads_.count(); ++row) {
      const TrackedCluster& cluster = clusters_[labels_[row]];
      ids.push_back(cluster.id);
      for (int slot = 0; slot < state_.clock.slots; ++slot)
        state_.load_sums[slot][loads_.customer(row)] += loads_.row(row)[slot];
      errors.push_back(static_cast<float>(root_mean_square_gap(loads_.row(row), means.row(labels_[row]))));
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
  TodaysClusters today_;
  std::vector<int> labels_;
};

}  // namespace

TrackedDay track_day(const DayLoads& loads, TrackState& state) { return DayStep(loads, state).run(); }

}  // namespace slpforge
