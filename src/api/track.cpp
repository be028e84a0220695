#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/dated_stores.hpp"
#include "tables/lists.hpp"
#include "tracking/track.hpp"
#include "tracking/track_folder.hpp"

namespace slpforge::cli {
namespace {

/// What is not given stays as the state has it.
void read_track_options(const Arguments& arguments, TrackOptions& options) {
  const auto unless_auto = [&](const std::string& name, auto& option, auto read) {
    if (arguments.has(name)) option = arguments.text(name) == "auto" ? std::nullopt : (arguments.*read)(name);
  };
  unless_auto("clusters", options.clusters, &Arguments::integer);
  unless_auto("facility-cost", options.facility_cost, &Arguments::number);
  unless_auto("merge-distance", options.merge_distance, &Arguments::number);
  if (arguments.has("band")) options.band = arguments.integer("band");
  options.smoothing = arguments.number("smoothing").value_or(options.smoothing);
  options.min_customers = arguments.integer("min-customers").value_or(options.min_customers);
  options.max_clusters = arguments.integer("max-clusters").value_or(options.max_clusters);
  options.peaks = arguments.word_or_file("peaks", options.peaks);
  options.seed = seed_of(arguments, options.seed);
  options.check();
}

std::vector<GivenPeak> given_peaks(const Arguments& arguments) {
  std::vector<GivenPeak> peaks;
  if (arguments.word_or_file("peaks", PeakSource::kRunning) != PeakSource::kFile) return peaks;
  for (const auto& [customer, kwh] : read_peaks(arguments.text("peaks"), style_of(arguments)))
    peaks.push_back({customer, kwh});
  return peaks;
}

void warn_of(const TrackReport& report, Console& console) {
  if (!report.late_days.empty()) {
    console.warn(
        fmt::format("Passed over, as the state has gone past them: new or changed readings for {}. To take "
                    "them in, track all days into a new state.",
                    list_dates(report.late_days)));
  }
  if (report.spikes > 0)
    console.warn(fmt::format("Taken for a gap: {}, such as one of customer {}.",
                             counted(report.spikes, "absurd reading"), quote(report.spike_customer)));
  if (report.gappy_rows > 0)
    console.note(fmt::format("No label for {} with over a quarter of the readings missing.",
                             counted(report.gappy_rows, "customer-day")));
}

void run_track(Context& context) {
  namespace fs = std::filesystem;
  const Arguments& arguments = context.arguments();
  const std::unique_ptr<Source> stores = dated_stores(arguments);
  const std::unique_ptr<Output> output = context.open_output(arguments.paths(), track_entries());
  const fs::path inside = fs::path(arguments.text("output")) / "state.h5";
  const fs::path state_path = arguments.text("state", inside.string());
  const bool is_inside = fs::weakly_canonical(absolute(state_path)) == fs::weakly_canonical(absolute(inside));
  const std::unique_ptr<Output> state_output = is_inside ? nullptr : context.open_state(state_path);
  TrackState state =
      arguments.has("state") && fs::exists(state_path) ? read_track_state(state_path) : TrackState();
  read_track_options(arguments, state.options);

  const TrackReport report = track(state, *stores, given_peaks(arguments), context.engine());
  if (!output) return;
  Json summary = write_track_folder(output->draft(), state);
  write_track_state(state_output ? state_output->draft() : output->draft() / "state.h5", state);
  if (state_output) state_output->commit();
  output->commit();

  warn_of(report, context.console());
  summary["fed"] = {{"new_days", report.new_days},
                    {"repeated_days", report.repeated_days},
                    {"late_days", report.late_days.size()}};
  context.console().note(fmt::format("Tracked {}.", counted(report.new_days, "new day")));
  context.report_findings(summary);
}

}  // namespace

Command track_command() {
  return {.name = "track",
          .summary = "Follow clusters of customers from day to day, and notice new behaviour",
          .usage = "STORE... -o DIR [--state FILE] [options]",
          .example = "march.h5 -o tracked --state tracking.h5 --force",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = with_date_options(
              {{"output,o", "DIR", "the folder to write"},
               {"state", "FILE",
                "continue from this state if it exists, and replace it; it keeps the options below (default: "
                "start anew, and write DIR/state.h5)"},
               {"clusters", "N", "at the start (default auto)"},
               {"peaks", "P",
                "what loads are divided by: running (default, the peak so far), period, or a CSV of "
                "customer,peak_kwh"},
               {"band", "N", "the largest shift, in slots (default: an hour)"},
               {"smoothing", "L", "what a day's distances still count on the next, 0 to 1 (default 0.85)"},
               {"facility-cost", "C", "open clusters by the paper's rule, at this cost (default auto)"},
               {"merge-distance", "D", "merge profiles that are nearer than this (default auto)"},
               {"min-customers", "N", "that it takes to open and keep a cluster (default 5)"},
               {"max-clusters", "N", "(default 100)"}}),
          .sharded = true,
          .run = run_track};
}

}  // namespace slpforge::cli
