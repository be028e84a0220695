#include "updates/update_state.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"
#include "cluster/options.hpp"
#include "store/id_lists.hpp"
#include "store/state_file.hpp"

namespace slpforge {
namespace {

constexpr StateKind kUpdateKind{"update", kUpdateStateVersion};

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

}  // namespace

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

std::span<const DayDigest> UpdateState::days_between(Date from, Date to) const {
  const auto first =
      std::partition_point(days.begin(), days.end(), [&](const DayDigest& day) { return day.date < from; });
  return {first,
          std::partition_point(first, days.end(), [&](const DayDigest& day) { return day.date <= to; })};
}

void write_update_state(const std::filesystem::path& path, const UpdateState& state) {
  hdf5::File file = create_state(path, kUpdateKind, state.clock);
  const UpdateOptions& options = state.options;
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
  file.close();
}

UpdateState read_update_state(const std::filesystem::path& path) {
  const StateReader file(path, kUpdateKind);
  const std::vector<int> counts = file.list<int>("options", 6);
  UpdateState state{file.clock(),
                    {counts[0], counts[1], counts[2], counts[3], file.list<double>("fuzzifier", 1)[0],
                     counts[4], counts[5], static_cast<std::uint64_t>(file.list<std::int64_t>("seed", 1)[0])},
                    file.customers()};
  file.require_passes([&] { state.options.check(); });
  read_digests(file, state);
  read_snapshots(file, state);
  return state;
}

}  // namespace slpforge
