#include "tracking/track_folder.hpp"

#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>

#include "base/csv_writer.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

void write_labels(const std::filesystem::path& folder, const TrackState& state) {
  CsvWriter file(folder / "labels.csv", {"date", "customer", "cluster"});
  for (const TrackedDay& day : state.days) {
    const std::string date = format_date(day.date);
    for (std::size_t customer = 0; customer < day.labels.size(); ++customer) {
      if (day.labels[customer] != 0)
        file.text(date).text(state.customers[customer]).integer(day.labels[customer]).end_row();
    }
  }
  file.finish();
}

void write_typical_profiles(const std::filesystem::path& folder, const TrackState& state) {
  CsvWriter file(folder / "profiles.csv", {"date", "cluster", "customers", "start", "share_of_peak"});
  for (const TrackedDay& day : state.days) {
    for (std::size_t cluster = 0; cluster < day.clusters.size(); ++cluster) {
      for (int slot = 0; slot < state.clock.slots; ++slot) {
        file.text(format_date(day.date)).integer(day.clusters[cluster]).integer(day.sizes[cluster]);
        file.text(format_time(slot * state.clock.slot_minutes()))
            .number(day.profiles(cluster, slot), 6)
            .end_row();
      }
    }
  }
  file.finish();
}

void write_flows(const std::filesystem::path& folder, const TrackState& state) {
  CsvWriter file(folder / "flows.csv", {"date", "from", "to", "customers"});
  for (std::size_t day = 1; day < state.days.size(); ++day) {
    for (const auto& [ends, customers] : flows_between(state.days[day - 1], state.days[day]))
      file.text(format_date(state.days[day].date))
          .integer(ends.first)
          .integer(ends.second)
          .integer(customers)
          .end_row();
  }
  file.finish();
}

void write_events(const std::filesystem::path& folder, const TrackState& state) {
  CsvWriter file(folder / "events.csv", {"date", "event", "cluster", "other_cluster", "customers", "cause"});
  for (const TrackEvent& event : state.events) {
    const EventOutcome outcome = outcome_of(event, state);
    file.text(format_date(event.date)).text(event.opens() ? "opened" : "merged").integer(event.cluster);
    file.number(outcome.other).integer(outcome.customers).text(name_of(event.cause)).end_row();
  }
  file.finish();
}

void write_track_errors(const std::filesystem::path& folder, const TrackState& state,
                        const StaticComparison& comparison) {
  CsvWriter file(folder / "errors.csv", {"date", "customers", "clusters", "rmse", "sample_rmse",
                                         "static_customers_rmse", "static_days_rmse"});
  for (std::size_t index = 0; index < state.days.size(); ++index) {
    const TrackedDay& day = state.days[index];
    file.text(format_date(day.date))
        .integer(std::accumulate(day.sizes.begin(), day.sizes.end(), 0))
        .integer(std::ssize(day.clusters));
    file.number(day.rmse, 6)
        .number(comparison.days[index].tracked, 6)
        .number(comparison.days[index].static_customers, 6)
        .number(comparison.days[index].static_days, 6)
        .end_row();
  }
  file.finish();
}

Json summarise(const TrackState& state, const StaticComparison& comparison) {
  const TrackOptions& options = state.options;
  std::vector<std::size_t> counts;
  double rmse = 0.0;
  for (const TrackedDay& day : state.days) {
    counts.push_back(day.clusters.size());
    rmse += day.rmse / static_cast<double>(state.days.size());
  }
  const auto events = [&](auto is) { return std::count_if(state.events.begin(), state.events.end(), is); };
  const auto or_auto = [](auto value) { return value ? Json(*value) : Json("auto"); };
  const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
  const std::vector<std::string> findings = {
      fmt::format("Over {} to {}, there were {} at first and {} at last, and {} to {} on the way.",
                  counted(std::ssize(state.days), "day"), format_date(state.days.back().date),
                  counted(static_cast<long long>(counts.front()), "cluster"), counts.back(), *least, *most),
      fmt::format("A day differs from its cluster's profile by {:.2f} % of the customer's peak.",
                  100.0 * comparison.all.tracked),
      fmt::format("Static k-means with {} gives {:.2f} % if each customer keeps one, and {:.2f} % if each "
                  "day takes the nearest.",
                  counted(comparison.clusters, "cluster"), 100.0 * comparison.all.static_customers,
                  100.0 * comparison.all.static_days)};
  return {
      {"format_version", 1},
      {"version", version()},
      {"findings", findings},
      {"from", format_date(state.days.front().date)},
      {"to", format_date(state.days.back().date)},
      {"days", state.days.size()},
      {"customers", state.customers.size()},
      {"clusters", {{"first", counts.front()}, {"last", counts.back()}, {"least", *least}, {"most", *most}}},
      {"opened", events([](const TrackEvent& event) { return event.cause == Cause::kNewBehaviour; })},
      {"merged", events([](const TrackEvent& event) { return !event.opens(); })},
      {"rmse", rmse},
      {"sample",
       {{"rmse", comparison.all.tracked},
        {"static_customers_rmse", comparison.all.static_customers},
        {"static_days_rmse", comparison.all.static_days},
        {"static_clusters", comparison.clusters}}},
      {"options",
       {{"recipe", name_of(options.recipe)},
        {"clusters", or_auto(options.clusters)},
        {"band", options.band_for(state.clock.slots)},
        {"smoothing", options.smoothing},
        {"facility_cost", or_auto(options.facility_cost)},
        {"merge_distance", or_auto(options.merge_distance)},
        {"trial_days", options.trial_days},
        {"min_customers", options.min_customers},
        {"max_clusters", options.max_clusters},
        {"peaks", name_of(options.peaks)},
        {"seed", options.seed}}}};
}

}  // namespace

const std::vector<std::string>& track_entries() {
  static const std::vector<std::string> kEntries = {"labels.csv", "profiles.csv", "flows.csv",   "events.csv",
                                                    "errors.csv", "summary.json", "report.html", "state.h5"};
  return kEntries;
}

Json write_track_folder(const std::filesystem::path& folder, const TrackState& state,
                        const StaticComparison& comparison) {
  Json summary = summarise(state, comparison);
  write_labels(folder, state);
  write_typical_profiles(folder, state);
  write_flows(folder, state);
  write_events(folder, state);
  write_track_errors(folder, state, comparison);
  write_text(folder / "summary.json", to_text(summary));
  return summary;
}

}  // namespace slpforge
