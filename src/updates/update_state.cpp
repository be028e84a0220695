#include "updates/update_state.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/fail.hpp"
#include "cluster/options.hpp"
#include "store/id_lists.hpp"
#include "store/state_file.hpp"

namespace slpforge {
namespace {

constexpr StateKind kUpdateKind{"update", kUpdateStateVersion};
constexpr int kThesisVersion = 3;

bool all_within(const std::vector<int>& values, int least, int end) {
  return std::all_of(values.begin(), values.end(), [&](int value) { return value >= least && value < end; });
}

void read_digests(const StateReader& file, UpdateState& state) {
  Pieces<int> counts(file, "prototype_counts");
  Pieces<float> prototypes(file, "prototypes");
  Pieces<int> labels(file, "labels");
  Pieces<float> levels(file, "levels_kwh");
  Pieces<std::uint32_t> fingerprints(file, "fingerprints");
  const auto customers = std::ssize(state.customers);
  for (const Date date : file.dates("dates")) {
    const int count = counts.take_one();
    state.days.push_back({date, prototypes.take(count, state.clock.slots), labels.take(customers),
                          levels.take(customers), fingerprints.take(customers)});
    file.require(all_within(state.days.back().labels, -1, count), "labels");
  }
  require_used_up(counts, prototypes, labels, levels, fingerprints);
}

void read_thesis_fields(const StateReader& file, UpdateState& state) {
  const int init = file.list<int>("init", 1)[0];
  file.require(init == 0 || init == 1, "init");
  state.options.recipe = UpdateRecipe::kBock;
  state.options.init = static_cast<Init>(init);
  Pieces<float> sizes(file, "prototype_sizes");
  Pieces<float> weights(file, "prototype_weights_kwh");
  Pieces<float> mean_days(file, "mean_days");
  for (DayDigest& day : state.days) {
    const auto count = static_cast<std::int64_t>(day.prototypes.rows());
    day.sizes = sizes.take(count);
    day.weights_kwh = weights.take(count);
    day.mean_day = mean_days.take(state.clock.slots);
    file.require(
        std::all_of(day.weights_kwh.begin(), day.weights_kwh.end(), [](float kwh) { return kwh >= 0.0F; }),
        "prototype_weights_kwh");
  }
  require_used_up(sizes, weights, mean_days);
}

void read_snapshots(const StateReader& file, UpdateState& state) {
  Pieces<int> counts(file, "snapshot_counts");
  Pieces<int> numbers(file, "snapshot_numbers");
  Pieces<float> mean_days(file, "snapshot_mean_days");
  Pieces<int> labels(file, "snapshot_labels");
  Pieces<int> last_numbers(file, "snapshot_last_numbers");
  for (const Date date : file.dates("snapshot_dates")) {
    const int count = counts.take_one();
    state.snapshots.push_back({date, numbers.take(count), mean_days.take(count, state.clock.slots),
                               labels.take(std::ssize(state.customers)), last_numbers.take_one()});
    file.require(all_within(state.snapshots.back().labels, Snapshot::kAbsent, count), "snapshot_labels");
  }
  require_used_up(counts, numbers, mean_days, labels, last_numbers);
}

double count_there(const DayDigest& day) {
  return static_cast<double>(
      std::count_if(day.labels.begin(), day.labels.end(), [](int label) { return label >= 0; }));
}

/// `old` may be null.
DayDigest joined(const DayDigest& fresh, const DayDigest* old) {
  DayDigest both{fresh.date, {}, fresh.labels, fresh.levels_kwh, fresh.fingerprints};
  both.mean_day = fresh.mean_day;
  const bool has_weights = !fresh.weights_kwh.empty();
  struct Kept {
    int number = 0;
    float weight_each_kwh = 0.0F;
  };
  std::map<const float*, Kept> kept;
  for (std::size_t customer = 0; customer < both.labels.size(); ++customer) {
    const DayDigest& from = fresh.labels[customer] < 0 && old != nullptr ? *old : fresh;
    const int label = from.labels[customer];
    if (label < 0) continue;
    const std::span<const float> prototype = from.prototypes.row(label);
    const auto [entry, is_new] = kept.try_emplace(prototype.data(), Kept{static_cast<int>(kept.size())});
    if (is_new) both.prototypes.append(prototype);
    if (is_new && has_weights) {
      both.sizes.push_back(from.sizes[label]);
      both.weights_kwh.push_back(0.0F);
      entry->second.weight_each_kwh =
          from.weights_kwh[label] /
          static_cast<float>(std::count(from.labels.begin(), from.labels.end(), label));
    }
    if (has_weights) both.weights_kwh[entry->second.number] += entry->second.weight_each_kwh;
    both.labels[customer] = entry->second.number;
    both.levels_kwh[customer] = from.levels_kwh[customer];
    both.fingerprints[customer] = from.fingerprints[customer];
  }
  const auto old_share = static_cast<float>(1.0 - count_there(fresh) / count_there(both));
  for (std::size_t slot = 0; old != nullptr && old_share > 0.0F && slot < both.mean_day.size(); ++slot) {
    const float mixed = std::lerp(fresh.mean_day[slot], old->mean_day[slot], old_share);
    both.mean_day[slot] = std::isnan(mixed) ? std::fmax(fresh.mean_day[slot], old->mean_day[slot]) : mixed;
  }
  return both;
}

}  // namespace

UpdateOptions UpdateOptions::preset(UpdateRecipe recipe) {
  if (recipe == UpdateRecipe::kStandard) return {};
  return {.day_types = 4, .profiles = 4, .min_customers = 1, .min_days = 365, .recipe = recipe};
}

void UpdateOptions::check() const {
  const auto within = [](const char* option, int value, int least, int most) {
    if (value < least || value > most) refuse("`{}` is {}. Give {} to {}.", option, value, least, most);
  };
  within("history", history_days, 7, kMostDays);
  within("day_types", day_types, 1, 64);
  within("profiles", profiles, 1, kMostClusters);
  within("prototypes", prototypes, 1, kMostClusters);
  within("min_customers", min_customers, 1, static_cast<int>(kMostCustomers));
  within("min_days", min_days, 0, kMostDays);
  if (follows_thesis() && min_customers > 1)
    refuse(
        "`min_customers` cannot be kept with the plain vote, which merges nobody. Drop it, or `recipe` "
        "bock.");
  if (!(fuzzifier > 1.0 && fuzzifier <= 8.0))
    refuse("`fuzzifier` is {}. Give a number above 1 and up to 8.", fuzzifier);
}

void UpdateState::add_customers(const std::vector<std::string>& ids) {
  std::vector<std::string> all = united_ids(customers, ids);
  if (all.size() == customers.size()) return;
  const std::vector<int> places = places_in(customers, all);
  customers = std::move(all);
  for (DayDigest& day : days) {
    day.labels = pick(day.labels, places, -1);
    day.levels_kwh = pick(day.levels_kwh, places, 0.0F);
    day.fingerprints = pick(day.fingerprints, places, 0U);
  }
  for (Snapshot& snapshot : snapshots) snapshot.labels = pick(snapshot.labels, places, Snapshot::kAbsent);
}

void UpdateState::keep(const DayDigest& digest) {
  const auto place = std::partition_point(days.begin(), days.end(),
                                          [&](const DayDigest& day) { return day.date < digest.date; });
  std::erase_if(snapshots, [&](const Snapshot& snapshot) { return snapshot.date >= digest.date; });
  if (place != days.end() && place->date == digest.date) {
    *place = joined(digest, &*place);
  } else {
    days.insert(place, joined(digest, nullptr));
  }
}

std::span<const DayDigest> UpdateState::days_between(Date from, Date to) const {
  const auto first =
      std::partition_point(days.begin(), days.end(), [&](const DayDigest& day) { return day.date < from; });
  return {first,
          std::partition_point(first, days.end(), [&](const DayDigest& day) { return day.date <= to; })};
}

void write_update_state(const std::filesystem::path& path, const UpdateState& state) {
  const UpdateOptions& options = state.options;
  hdf5::File file =
      create_state(path, kUpdateKind, state.clock, options.follows_thesis() ? kThesisVersion : 1);
  file.put_list("options", std::vector{options.history_days, options.day_types, options.profiles,
                                       options.prototypes, options.min_customers, options.min_days});
  file.put_list("fuzzifier", std::vector{options.fuzzifier});
  file.put_list("seed", std::vector{static_cast<std::int64_t>(options.seed)});
  file.put_texts("customers", state.customers);
  put_pieces<int>(file, "dates", state.days, &DayDigest::date);
  put_pieces<int>(file, "prototype_counts", state.days,
                  [](const DayDigest& day) { return day.prototypes.rows(); });
  put_pieces<float>(file, "prototypes", state.days, &DayDigest::prototypes);
  put_pieces<int>(file, "labels", state.days, &DayDigest::labels);
  put_pieces<float>(file, "levels_kwh", state.days, &DayDigest::levels_kwh);
  put_pieces<std::uint32_t>(file, "fingerprints", state.days, &DayDigest::fingerprints);
  put_pieces<int>(file, "snapshot_dates", state.snapshots, &Snapshot::date);
  put_pieces<int>(file, "snapshot_counts", state.snapshots,
                  [](const Snapshot& snapshot) { return snapshot.numbers.size(); });
  put_pieces<int>(file, "snapshot_numbers", state.snapshots, &Snapshot::numbers);
  put_pieces<float>(file, "snapshot_mean_days", state.snapshots, &Snapshot::mean_days);
  put_pieces<int>(file, "snapshot_labels", state.snapshots, &Snapshot::labels);
  put_pieces<int>(file, "snapshot_last_numbers", state.snapshots, &Snapshot::last_number);
  if (options.follows_thesis()) {
    file.put_list("init", std::vector{static_cast<int>(options.init)});
    put_pieces<float>(file, "prototype_sizes", state.days, &DayDigest::sizes);
    put_pieces<float>(file, "prototype_weights_kwh", state.days, &DayDigest::weights_kwh);
    put_pieces<float>(file, "mean_days", state.days, &DayDigest::mean_day);
  }
  file.close();
}

UpdateState read_update_state(const std::filesystem::path& path) {
  const StateReader file(path, kUpdateKind);
  const std::vector<int> counts = file.list<int>("options", 6);
  UpdateState state{file.clock(),
                    {counts[0], counts[1], counts[2], counts[3], file.list<double>("fuzzifier", 1)[0],
                     counts[4], counts[5], static_cast<std::uint64_t>(file.list<std::int64_t>("seed", 1)[0])},
                    file.customers()};
  read_digests(file, state);
  if (file.version() >= kThesisVersion) read_thesis_fields(file, state);
  file.require_passes([&] { state.options.check(); });
  read_snapshots(file, state);
  return state;
}

}  // namespace slpforge
