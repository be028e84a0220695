#include "slpforge/update.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "api/weather_input.hpp"
#include "derive/derived_folder.hpp"
#include "report/reports.hpp"
#include "updates/feed.hpp"
#include "updates/update_summary.hpp"

namespace slpforge {
namespace {

constexpr int kStepMonths = 3;

Declaration declare_update(UpdateSettings& settings, UpdateOptions& inner) {
  return {
      &settings.state, &settings.stores,
      Options{output_option("MODEL",
                            "the folder to write. STATE is made if it does not exist, and keeps the options "
                            "from --history to --min-days",
                            settings.output)} +
          date_options(settings) +
          Options{
              option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                     settings.holidays),
              option({"history", "TIME", "that the model rests on, in days or such as 18m (default {})"},
                     settings.history, inner.history_days),
              option({"day-types", "N", "at most (default {})"}, settings.day_types, inner.day_types),
              option({"profiles", "N", "at most (default {}, as far as there are customers for them)"},
                     settings.profiles, inner.profiles),
              option({"prototypes", "N", "that are kept of each day (default {})"}, settings.prototypes,
                     inner.prototypes),
              option({"fuzzifier", "M", "for merging them (default {})"}, settings.fuzzifier,
                     inner.fuzzifier),
              option({"min-customers", "N", "in each profile (default {})"}, settings.min_customers,
                     inner.min_customers),
              option({"min-days", "N", "that a customer needs for a profile of its own (default {})"},
                     settings.min_days, inner.min_days),
              option({"backtest", "",
                      "also compare updated, frozen and rederived models on the stores' later days"},
                     settings.backtest),
              option(with_default({"step", "MONTHS", "between the backtest's updates (default {})"},
                                  format_value(kStepMonths)),
                     settings.step)} +
          weather_options(settings, "temperatures of the whole history; the state does not keep them")};
}

Report do_update(Session& session, const UpdateSettings& settings) {
  const int step = settings.step.value_or(kStepMonths);
  if (step < 1 || step > 120) refuse("`step` is {}. Give 1 to 120 months.", step);
  if (settings.state.empty()) refuse("The state has no name. Give a file for it, which need not exist yet.");
  const std::unique_ptr<Output> state_output = session.open_state(settings.state, settings.output);
  UpdateState state = exists(settings.state) ? read_update_state(settings.state) : UpdateState();
  state.options = session.resolve(settings, state.options, declare_update);
  state.options.seed = settings.seed.value_or(state.options.seed);
  session.warn_of({{"step", settings.step && !settings.backtest, "there is no `backtest`"}});
  const std::unique_ptr<Source> stores = dated_stores(settings);
  Operands inputs = settings.stores;
  inputs.push_back(settings.state);
  const WeatherRequest request(settings, stores->layout().clock.timezone);
  const WeatherInput weather = request.read(session);
  const std::unique_ptr<Output> output =
      session.open_output(settings, request.with_files(inputs), model_entries());

  state.add_customers(stores->layout().customers);
  const std::optional<Snapshot> before =
      state.snapshots.empty() ? std::nullopt : std::optional(state.snapshots.back());
  const FeedReport fed = feed(state, *stores, session.engine());
  const Refit refit = refresh(state, session.engine(), weather);
  const std::vector<BacktestPeriod> periods = settings.backtest
                                                  ? backtest(state, *stores, step, session.engine(), weather)
                                                  : std::vector<BacktestPeriod>();
  if (!output) return {};

  Json summary = summarise(refit, state);
  if (!periods.empty()) {
    summary["backtest"] = summarise(periods);
    write_backtest(output->draft() / "backtest.csv", periods);
  }
  write_derivation(output->draft(), refit.layout, refit.recipe, refit.derivation, summary);
  write_model_report(output->draft(), refit.layout, refit.derivation, summary);
  write_update_state(state_output->draft(), state);
  state_output->commit();  // First, as the same command makes the model again from it.
  output->commit();

  for (const std::string& warning : refit.derivation.warnings) session.progress().warn(warning);
  if (!fed.replaced_days.empty())
    session.progress().warn(fmt::format("Corrected readings replace {}: {}.",
                                        counted(std::ssize(fed.replaced_days), "day"),
                                        list_dates(fed.replaced_days)));
  if (fed.gappy_rows > 0)
    session.progress().note(fmt::format("Left out: {} with under half of the readings.",
                                        counted(fed.gappy_rows, "customer-day")));
  std::string text =
      fmt::format("Added {}; {} replaced, {} known already.\n{}\n", counted(std::ssize(fed.new_days), "day"),
                  fed.replaced_days.size(), fed.repeated_days, summary["findings"][0].get<std::string>());
  summary["fed"] = {{"new_days", fed.new_days.size()},
                    {"replaced_days", fed.replaced_days.size()},
                    {"repeated_days", fed.repeated_days}};
  summary["changes_since_last_update"] =
      before ? summarise(changes_between(*before, refit.snapshot)) : Json();
  if (before) text += describe_in_words(changes_between(*before, refit.snapshot)) + "\n";
  return {summary, periods.empty() ? text : text + "\n" + describe_in_words(periods)};
}

}  // namespace

UpdateResult run_update(const UpdateSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("update", settings, declare_update),
                                    [&](Session& session) { return do_update(session, settings); });
  return {report.result(), report.json.at("fed").at("new_days"), report.json.at("fed").at("replaced_days"),
          report.json.at("fed").at("repeated_days")};
}

Command update_command() {
  return make_command({"update", "Add new days to a state, and write current profiles from it",
                       "STATE STORE... -o MODEL [options]", "state.h5 march.h5 -o model --force"},
                      declare_update, run_update);
}

}  // namespace slpforge
