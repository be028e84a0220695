#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "base/names.hpp"
#include "slpforge/track.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Why a cluster opened, or was merged into others.
enum class Cause {
  kStart,
  kNewBehaviour,
  kClose,      ///< Its profile met another.
  kAbandoned,  ///< Its customers' days suddenly fit other clusters.
  kSmall,
};

enum class TrackRecipe {
  kStandard,
  kLeRay,
  kEager,  ///< Means, no margin and a trial of one day. States before version 3 follow it.
};

template <>
struct NamesOf<TrackRecipe> {
  static constexpr std::array kNames = {"standard", "le-ray", "eager"};
};
template <>
struct NamesOf<PeakSource> {
  static constexpr std::array kNames = {"running", "period", "file"};
};
template <>
struct NamesOf<Cause> {
  static constexpr std::array kNames = {"start", "new behaviour", "close", "abandoned", "too small"};
};

struct TrackOptions {
  /// At the start. By default the data choose.
  std::optional<int> clusters;
  /// In slots. By default those of an hour.
  std::optional<int> band;
  /// The paper's lambda: what a day's distances still count on the next.
  double smoothing = 0.85;
  /// The paper's thresholds. Without them, the rules of docs/following.md take their measure from the data.
  std::optional<double> facility_cost;
  std::optional<double> merge_distance;
  /// The paper's gamma: the loads that it takes to open a cluster, and to keep it.
  int min_customers = 5;
  int max_clusters = 100;
  PeakSource peaks = PeakSource::kRunning;
  std::uint64_t seed = 1;
  /// The days in a row on which a new behaviour must prove itself.
  int trial_days = 3;
  TrackRecipe recipe = TrackRecipe::kStandard;

  /// The paper's thresholds are for 13,241 hourly meters, and are scaled to the layout's customers and slots.
  static TrackOptions preset(TrackRecipe recipe, const Layout& layout);
  /// Refuses values that make no sense.
  void check() const;
  /// The distance sums absolute differences, so a spiky load is nearer to the mean of a lower cluster than to
  /// that of its own. With means, customers drift down, and the lowest cluster is split again and again.
  [[nodiscard]] bool uses_medians() const { return recipe == TrackRecipe::kStandard && !facility_cost; }
  [[nodiscard]] int band_for(int slots) const {
    return std::min(band.value_or(std::max(slots / 24, 1)), slots - 1);
  }
};

/// Lists by customer follow TrackState::customers.
struct TrackedCluster {
  /// From 1, and never used again.
  int id = 0;
  std::vector<float> profile;  ///< The centre that distances are measured from.
  /// The share of its customers whose day is nearest to it, smoothed over the days.
  float loyalty = 0.0F;
  /// Each customer's smoothed distance (equation 7), and that equation's denominator, which is 0 with no
  /// history.
  std::vector<float> smoothed;
  std::vector<float> history;
};

struct TrackedDay {
  Date date;
  std::vector<int> clusters;  ///< The ids of those with customers on this day.
  std::vector<int> sizes;
  Matrix<float> profiles;   ///< The means.
  std::vector<int> labels;  ///< For each customer an id, or 0.
  /// The mean over the customers of the root mean square error from their profile, as a share of the peak.
  double rmse = 0.0;
  /// Some of the day's loads and their errors, for the comparison with static k-means.
  Matrix<float> sample;
  std::vector<int> sample_customers;
  std::vector<float> sample_rmse;
  std::int64_t fingerprint = 0;
};

struct TrackEvent {
  Date date;
  Cause cause = Cause::kStart;
  int cluster = 0;

  [[nodiscard]] bool opens() const { return cause <= Cause::kNewBehaviour; }
};

/// All that has been tracked, and all that the next day needs.
struct TrackState {
  Clock clock;
  TrackOptions options;
  std::vector<std::string> customers;  ///< In ascending order.
  std::vector<float> peaks_kwh;
  /// [slot][customer]: the sum of its scaled loads, for static k-means.
  std::vector<std::vector<float>> load_sums;
  std::vector<int> latest;  ///< Each customer's cluster when it was last seen, or 0.
  std::vector<TrackedCluster> clusters;
  /// A profile that opens a cluster if it fits its `supporters` on the days of its trial. It may be empty.
  std::vector<float> candidate;
  std::vector<std::uint8_t> supporters;
  int days_passed = 0;  ///< Of that trial.
  std::vector<TrackedDay> days;
  std::vector<TrackEvent> events;

  /// Adds those that are new.
  void add_customers(const std::vector<std::string>& ids);
};

/// The newest that can be read.
inline constexpr int kTrackStateVersion = 3;

void write_track_state(const std::filesystem::path& path, const TrackState& state);
TrackState read_track_state(const std::filesystem::path& path);

}  // namespace slpforge
