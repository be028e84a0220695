#include "slpforge/track.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "report/reports.hpp"
#include "tracking/track.hpp"
#include "tracking/track_folder.hpp"

namespace slpforge {
namespace {

Declaration declare_track(TrackSettings& settings, TrackOptions& inner) {
  return {
      nullptr, &settings.stores,
      Options{output_option("DIR", "the folder to write", settings.output)} + date_options(settings) +
          Options{
              option({"state", "FILE",
                      "continue from this state if it exists, and replace it; it keeps the options below "
                      "(default: start anew, and write DIR/state.h5)"},
                     settings.state),
              option({"recipe", "R",
                      "standard (default), le-ray for the paper's rules, or eager, which opens many "
                      "short-lived clusters. It sets the defaults below"},
                     settings.recipe),
              option({"trial-days", "N",
                      "the days in a row on which a new behaviour must prove itself (default {})"},
                     settings.trial_days, inner.trial_days),
              option({"clusters", "N", "at the start (default auto)"}, settings.clusters, inner.clusters),
              option({"peaks", "P",
                      "what loads are divided by: running (default, the peak so far), period, or a CSV of "
                      "customer,peak_kwh"},
                     settings.peaks, inner.peaks),
              option({"band", "N", "the largest shift, in slots (default: an hour)"}, settings.band,
                     inner.band),
              option(
                  {"smoothing", "L", "what a day's distances still count on the next, 0 to 1 (default {})"},
                  settings.smoothing, inner.smoothing),
              option({"facility-cost", "C", "open clusters by the paper's rule, at this cost (default auto)"},
                     settings.facility_cost, inner.facility_cost),
              option({"merge-distance", "D", "merge profiles that are nearer than this (default auto)"},
                     settings.merge_distance, inner.merge_distance),
              option({"min-customers", "N", "that it takes to open and keep a cluster (default {})"},
                     settings.min_customers, inner.min_customers),
              option({"max-clusters", "N", "(default {})"}, settings.max_clusters, inner.max_clusters)}};
}

std::vector<GivenPeak> given_peaks(const TrackSettings& settings) {
  std::vector<GivenPeak> peaks;
  if (const std::filesystem::path* path = binding::file_in(settings.peaks)) {
    for (const auto& [customer, kwh] : read_peaks(*path, style_of(settings)))
      peaks.push_back({customer, kwh});
  }
  return peaks;
}

void warn_of(const TrackReport& report, Progress& progress) {
  if (!report.late_days.empty()) {
    progress.warn(
        fmt::format("Passed over, as the state has gone past them: new or changed readings for {}. To take "
                    "them in, track all days into a new state.",
                    list_dates(report.late_days)));
  }
  if (report.spikes > 0)
    progress.warn(fmt::format("Taken for a gap: {}, such as one of customer {}.",
                              counted(report.spikes, "absurd reading"), quote(report.spike_customer)));
  if (report.gappy_rows > 0)
    progress.note(fmt::format("No label for {} with over a quarter of the readings missing.",
                              counted(report.gappy_rows, "customer-day")));
}

TrackOptions track_options_of(Session& session, const TrackSettings& settings, const TrackState& state,
                              const Layout& layout) {
  const TrackRecipe recipe =
      settings.recipe.empty() ? state.options.recipe : parse_name<TrackRecipe>(settings.recipe, "`recipe`");
  const bool has_started = !state.days.empty();
  const TrackOptions preset = TrackOptions::preset(recipe, layout);
  TrackOptions options = has_started ? state.options : preset;
  if (recipe != options.recipe) {
    options.recipe = recipe;
    options.trial_days = preset.trial_days;
    options.facility_cost = preset.facility_cost;
    options.merge_distance = preset.merge_distance;
  }
  if (!has_started && options.clusters && settings.max_clusters)
    options.clusters = std::min(*options.clusters, *settings.max_clusters);
  options = session.resolve(settings, options, declare_track);
  options.seed = settings.seed.value_or(options.seed);
  options.check();
  session.warn_of(
      {{"clusters", has_started && options.clusters != state.options.clusters,
        "the state has started already"},
       {"trial_days", settings.trial_days && options.facility_cost, "clusters open by the paper's rule"}});
  return options;
}

Report do_track(Session& session, const TrackSettings& settings) {
  namespace fs = std::filesystem;
  const std::unique_ptr<Source> stores = dated_stores(settings);
  const std::unique_ptr<Output> output = session.open_output(settings, settings.stores, track_entries());
  const bool is_inside =
      settings.state.empty() || fs::weakly_canonical(absolute(settings.state)) ==
                                    fs::weakly_canonical(absolute(settings.output / "state.h5"));
  const std::unique_ptr<Output> state_output =
      is_inside ? nullptr : session.open_state(settings.state, settings.output);
  TrackState state = exists(settings.state) ? read_track_state(settings.state) : TrackState();
  state.options = track_options_of(session, settings, state, stores->layout());

  const TrackReport report = track(state, *stores, given_peaks(settings), session.engine());
  if (!output) return {};
  const StaticComparison comparison = compare_with_static_k_means(state);
  Json summary = write_track_folder(output->draft(), state, comparison);
  write_track_report(output->draft(), state, comparison, summary);
  write_track_state(state_output ? state_output->draft() : output->draft() / "state.h5", state);
  if (state_output) state_output->commit();
  output->commit();

  warn_of(report, session.progress());
  summary["fed"] = {{"new_days", report.new_days},
                    {"repeated_days", report.repeated_days},
                    {"late_days", report.late_days.size()}};
  session.progress().note(fmt::format("Tracked {}.", counted(report.new_days, "new day")));
  return Report::of_findings(summary);
}

}  // namespace

TrackResult run_track(const TrackSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("track", settings, declare_track),
                                    [&](Session& session) { return do_track(session, settings); });
  return {report.result(), report.json.at("fed").at("new_days"), report.json.at("fed").at("repeated_days"),
          report.json.at("fed").at("late_days")};
}

Command track_command() {
  return make_command({"track",
                       "Follow clusters of customers from day to day, and notice new behaviour",
                       "STORE... -o DIR [--state FILE] [options]",
                       "march.h5 -o tracked --state tracking.h5 --force",
                       {},
                       {"output", "state", "from", "to"}},
                      declare_track, run_track);
}

}  // namespace slpforge
