#include "tracking/track_state.hpp"

#include <cmath>
#include <utility>

#include "base/fail.hpp"
#include "cluster/options.hpp"
#include "store/id_lists.hpp"
#include "store/state_file.hpp"

namespace slpforge {
namespace {

constexpr StateKind kTrackKind{"track", kTrackStateVersion};

/// An option that is not set is stored as -1.
std::vector<double> pack(const TrackOptions& options) {
  return {1.0 * options.clusters.value_or(-1),
          1.0 * options.band.value_or(-1),
          options.smoothing,
          options.facility_cost.value_or(-1.0),
          options.merge_distance.value_or(-1.0),
          1.0 * options.min_customers,
          1.0 * options.max_clusters,
          static_cast<double>(options.peaks)};
}

TrackOptions read_track_options(const StateReader& file) {
  const std::vector<double> values = file.list<double>("options", pack({}).size());
  file.require(std::all_of(values.begin(), values.end(),
                           [](double value) { return value >= -1.0 && std::isfinite(value); }) &&
                   values[7] >= 0.0 && values[7] <= 2.0,
               "options");
  const auto given = [&](int index) {
    return values[index] < 0.0 ? std::nullopt : std::optional(values[index]);
  };
  const auto whole = [&](int index) { return static_cast<int>(std::min(values[index], 1e9)); };
  return {given(0) ? std::optional(whole(0)) : std::nullopt,
          given(1) ? std::optional(whole(1)) : std::nullopt,
          values[2],
          given(3),
          given(4),
          whole(5),
          whole(6),
          static_cast<PeakSource>(whole(7)),
          static_cast<std::uint64_t>(file.list<std::int64_t>("seed", 1)[0])};
}

/// A program that knows only earlier versions would open clusters by another rule.
constexpr int kVersionWithTrials = 3;

bool has_trials(const TrackOptions& options) {
  return options.trial_days != 1 || options.recipe != TrackRecipe::kEager;
}

void read_trial(const StateReader& file, TrackState& state) {
  state.options.trial_days = 1;
  state.options.recipe = TrackRecipe::kEager;
  if (file.version() < kVersionWithTrials) return;
  const std::vector<int> trial = file.list<int>("trial", 2);
  const int recipe = file.list<int>("recipe", 1)[0];
  file.require(trial[1] >= 0 && trial[1] < trial[0], "trial");
  file.require(recipe >= 0 && recipe <= static_cast<int>(TrackRecipe::kEager), "recipe");
  state.options.trial_days = trial[0];
  state.days_passed = trial[1];
  state.options.recipe = static_cast<TrackRecipe>(recipe);
}

void read_tracked_clusters(const StateReader& file, TrackState& state) {
  Pieces<float> profiles(file, "cluster_profiles");
  Pieces<float> loyalty(file, "cluster_loyalty");
  Pieces<float> smoothed(file, "smoothed_distances");
  Pieces<float> history(file, "smoothed_weights");
  const auto customers = std::ssize(state.customers);
  for (const int id : file.list<int>("cluster_ids"))
    state.clusters.push_back({id, profiles.take(state.clock.slots), loyalty.take_one(),
                              smoothed.take(customers), history.take(customers)});
  require_used_up(profiles, loyalty, smoothed, history);
}

void read_tracked_days(const StateReader& file, TrackState& state) {
  Pieces<int> counts(file, "day_cluster_counts");
  Pieces<int> clusters(file, "day_clusters");
  Pieces<int> sizes(file, "day_sizes");
  Pieces<float> profiles(file, "day_profiles");
  Pieces<int> labels(file, "labels");
  Pieces<double> rmse(file, "day_rmse");
  Pieces<int> sample_counts(file, "sample_counts");
  Pieces<float> samples(file, "sample_rows");
  Pieces<int> sample_customers(file, "sample_customers");
  Pieces<float> sample_rmse(file, "sample_rmse");
  Pieces<std::int64_t> fingerprints(file, "day_fingerprints");
  for (const Date date : file.dates("dates")) {
    const int count = counts.take_one();
    const int sampled = sample_counts.take_one();
    file.require(count > 0 && sampled > 0, "day_cluster_counts");
    state.days.push_back(
        {date, clusters.take(count), sizes.take(count), profiles.take(count, state.clock.slots),
         labels.take(std::ssize(state.customers)), rmse.take_one(), samples.take(sampled, state.clock.slots),
         sample_customers.take(sampled), sample_rmse.take(sampled), fingerprints.take_one()});
    for (const int customer : state.days.back().sample_customers)
      file.require(customer >= 0 && customer < std::ssize(state.customers), "sample_customers");
  }
  require_used_up(counts, clusters, sizes, profiles, labels, rmse, sample_counts, samples, sample_customers,
                  sample_rmse, fingerprints);
}

}  // namespace

TrackOptions TrackOptions::preset(TrackRecipe recipe, const Layout& layout) {
  if (recipe == TrackRecipe::kStandard) return {};
  if (recipe == TrackRecipe::kEager) return {.trial_days = 1, .recipe = recipe};
  // A distance is a sum over the slots, and the number of loads that would open a cluster one over the
  // customers.
  const double slots = layout.clock.slots / 24.0;
  return {.clusters = 10,
          .facility_cost = 950.0 * slots * layout.customer_count() / 13'241.0,
          .merge_distance = 0.13 * slots,
          .peaks = PeakSource::kPeriod,
          .recipe = recipe};
}

void TrackOptions::check() const {
  if (trial_days < 1 || trial_days > 366) refuse("`trial_days` is {}. Give 1 to 366.", trial_days);
  if (max_clusters < 1 || max_clusters > kMostClusters)
    refuse("`max_clusters` is {}. Give 1 to {}.", max_clusters, kMostClusters);
  if (clusters && (*clusters < 1 || *clusters > max_clusters))
    refuse("`clusters` is {}. Give 1 to {}, or raise `max_clusters`.", *clusters, max_clusters);
  if (band && *band < 0) refuse("`band` is {}. Give 0 or more slots.", *band);
  if (smoothing < 0.0 || smoothing > 1.0) refuse("`smoothing` is {}. Give 0 to 1.", smoothing);
  if (facility_cost && *facility_cost <= 0.0)
    refuse("`facility_cost` is {}. Give a number above 0.", *facility_cost);
  if (merge_distance && *merge_distance < 0.0)
    refuse("`merge_distance` is {}. Give 0 or more.", *merge_distance);
  if (min_customers < 1 || min_customers > 100'000)
    refuse("`min_customers` is {}. Give 1 to 100000.", min_customers);
}

void TrackState::add_customers(const std::vector<std::string>& ids) {
  std::vector<std::string> all = united_ids(customers, ids);
  if (all.size() == customers.size()) return;
  const std::vector<int> places = places_in(customers, all);
  const std::vector<int> new_places = places_in(all, customers);
  customers = std::move(all);
  load_sums.resize(clock.slots);
  for (std::vector<float>& sums : load_sums) sums = pick(sums, places, 0.0F);
  peaks_kwh = pick(peaks_kwh, places, 0.0F);
  latest = pick(latest, places, 0);
  supporters = pick<std::uint8_t>(supporters, places, 0);
  for (TrackedCluster& cluster : clusters) {
    cluster.smoothed = pick(cluster.smoothed, places, 0.0F);
    cluster.history = pick(cluster.history, places, 0.0F);
  }
  for (TrackedDay& day : days) {
    day.labels = pick(day.labels, places, 0);
    day.sample_customers = pick(new_places, day.sample_customers, 0);
  }
}

void write_track_state(const std::filesystem::path& path, const TrackState& state) {
  hdf5::File file =
      create_state(path, kTrackKind, state.clock, has_trials(state.options) ? kVersionWithTrials : 1);
  if (has_trials(state.options)) {
    file.put_list("trial", std::vector{state.options.trial_days,
                                       std::min(state.days_passed, state.options.trial_days - 1)});
    file.put_list("recipe", std::vector{static_cast<int>(state.options.recipe)});
  }
  file.put_list("options", pack(state.options));
  file.put_list("seed", std::vector{static_cast<std::int64_t>(state.options.seed)});
  file.put_texts("customers", state.customers);
  file.put_list("peaks_kwh", state.peaks_kwh);
  put_pieces<float>(file, "load_sums", state.load_sums, std::identity());
  file.put_list("latest", state.latest);
  file.put_list("candidate", state.candidate);
  file.put_list("supporters", state.supporters);
  put_pieces<int>(file, "cluster_ids", state.clusters, &TrackedCluster::id);
  put_pieces<float>(file, "cluster_profiles", state.clusters, &TrackedCluster::profile);
  put_pieces<float>(file, "cluster_loyalty", state.clusters, &TrackedCluster::loyalty);
  put_pieces<float>(file, "smoothed_distances", state.clusters, &TrackedCluster::smoothed);
  put_pieces<float>(file, "smoothed_weights", state.clusters, &TrackedCluster::history);
  put_pieces<int>(file, "dates", state.days, &TrackedDay::date);
  put_pieces<int>(file, "day_cluster_counts", state.days,
                  [](const TrackedDay& day) { return day.clusters.size(); });
  put_pieces<int>(file, "day_clusters", state.days, &TrackedDay::clusters);
  put_pieces<int>(file, "day_sizes", state.days, &TrackedDay::sizes);
  put_pieces<float>(file, "day_profiles", state.days, &TrackedDay::profiles);
  put_pieces<int>(file, "labels", state.days, &TrackedDay::labels);
  put_pieces<double>(file, "day_rmse", state.days, &TrackedDay::rmse);
  put_pieces<int>(file, "sample_counts", state.days, [](const TrackedDay& day) { return day.sample.rows(); });
  put_pieces<float>(file, "sample_rows", state.days, &TrackedDay::sample);
  put_pieces<int>(file, "sample_customers", state.days, &TrackedDay::sample_customers);
  put_pieces<float>(file, "sample_rmse", state.days, &TrackedDay::sample_rmse);
  put_pieces<std::int64_t>(file, "day_fingerprints", state.days, &TrackedDay::fingerprint);
  put_pieces<int>(file, "event_dates", state.events, &TrackEvent::date);
  put_pieces<int>(file, "event_causes", state.events, &TrackEvent::cause);
  put_pieces<int>(file, "event_clusters", state.events, &TrackEvent::cluster);
  file.close();
}

TrackState read_track_state(const std::filesystem::path& path) {
  const StateReader file(path, kTrackKind);
  TrackState state{file.clock(), read_track_options(file), file.customers()};
  read_trial(file, state);
  file.require_passes([&] { state.options.check(); });
  state.peaks_kwh = file.list<float>("peaks_kwh", state.customers.size());
  Pieces<float> load_sums(file, "load_sums");
  for (int slot = 0; slot < state.clock.slots; ++slot)
    state.load_sums.push_back(load_sums.take(std::ssize(state.customers)));
  state.latest = file.list<int>("latest", state.customers.size());
  state.supporters = file.list<std::uint8_t>("supporters", state.customers.size());
  state.candidate = file.list<float>("candidate");
  file.require(state.candidate.empty() || std::ssize(state.candidate) == state.clock.slots, "candidate");
  read_tracked_clusters(file, state);
  read_tracked_days(file, state);
  Pieces<int> causes(file, "event_causes");
  Pieces<int> clusters(file, "event_clusters");
  for (const int number : file.list<int>("event_dates")) {
    const int cause = causes.take_one();
    file.require(cause >= 0 && cause <= static_cast<int>(Cause::kSmall), "event_causes");
    state.events.push_back(
        {file.date(number, "event_dates"), static_cast<Cause>(cause), clusters.take_one()});
  }
  require_used_up(load_sums, causes, clusters);
  return state;
}

}  // namespace slpforge
