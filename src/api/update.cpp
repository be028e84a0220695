#include "slpforge/update.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "api/weather_input.hpp"
#include "derive/derived_folder.hpp"
#include "model/legacy_profile.hpp"
#include "report/reports.hpp"
#include "updates/feed.hpp"
#include "updates/thesis_fit.hpp"
#include "updates/update_summary.hpp"

namespace slpforge {
namespace {

Declaration declare_update(UpdateSettings& settings, UpdateOptions& inner) {
  return {
      &settings.state, &settings.stores,
      Options{output_option("MODEL",
                            "the folder to write. STATE is made if it does not exist, and keeps the options "
                            "from --recipe to --init",
                            settings.output)} +
          date_options(settings) +
          Options{
              option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                     settings.holidays),
              option({"recipe", "R",
                      "standard (default), or bock for the thesis's method. It sets the defaults below"},
                     settings.recipe),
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
              option({"init", "HOW", "of the clusterings of bock: kmeans++ (default) or random"},
                     settings.init, inner.init),
              option({"annual", "A",
                      "what bock divides days by: previous-year (default, the 365 days up to each), "
                      "same-year, or a CSV of customer,annual_kwh[,year]"},
                     settings.annual),
              option({"legacy", "FILE",
                      "a table of BDEW's, which bock gives to customers with under --min-days"},
                     settings.legacy),
              legacy_options(settings.legacy, settings.legacy_profile)[1],
              option({"backtest", "",
                      "also compare updated, frozen and rederived models on the stores' later days"},
                     settings.backtest),
              option(with_default({"step", "MONTHS", "between the backtest's updates (default {})"},
                                  format_value(BacktestOptions().months)),
                     settings.step),
              option({"test-from", "DATE", "the first of a month, on which the backtest starts"},
                     settings.test_from),
              option({"sliding", "", "test each of its models on all later days"}, settings.sliding),
              option(
                  {"surface-day-types", "RANGE", "counts that the backtest of bock tries, for surface.csv"},
                  settings.surface_day_types),
              option({"surface-profiles", "RANGE", "the same for the patterns"}, settings.surface_profiles)} +
          weather_options(settings, "temperatures of the whole history; the state does not keep them")};
}

UpdateOptions options_of(Session& session, const UpdateSettings& settings, const UpdateState& state) {
  const UpdateRecipe recipe =
      settings.recipe.empty() ? state.options.recipe : parse_name<UpdateRecipe>(settings.recipe, "`recipe`");
  if (!state.days.empty() && recipe != state.options.recipe) {
    refuse("{}: its days were clustered by `recipe` {}. Keep that, or start a new state.",
           settings.state.string(), name_of(state.options.recipe));
  }
  UpdateOptions options = session.resolve(
      settings, state.days.empty() ? UpdateOptions::preset(recipe) : state.options, declare_update);
  options.seed = settings.seed.value_or(options.seed);
  const bool is_ours = !options.follows_thesis();
  if (is_ours) options.init = Init::kKMeansPlusPlus;
  constexpr const char* kOurs = "the `recipe` is not bock";
  constexpr const char* kNoBacktest = "there is no `backtest`";
  session.warn_of({{"init", settings.init && is_ours, kOurs},
                   {"annual", settings.annual && is_ours, kOurs},
                   {"legacy", !settings.legacy.empty() && is_ours, kOurs},
                   {"weather", !settings.weather.empty() && !is_ours, "the thesis's method has no weather"},
                   {"step", settings.step && !settings.backtest, kNoBacktest},
                   {"test_from", settings.test_from && !settings.backtest, kNoBacktest},
                   {"sliding", settings.sliding && !settings.backtest, kNoBacktest}});
  return options;
}

BacktestOptions backtest_options_of(const UpdateSettings& settings, const UpdateOptions& options) {
  BacktestOptions plan{settings.step.value_or(BacktestOptions().months), settings.test_from, settings.sliding,
                       settings.surface_day_types, settings.surface_profiles};
  if (plan.months < 1 || plan.months > 120) refuse("`step` is {}. Give 1 to 120 months.", plan.months);
  if (plan.surface_day_types.empty() && plan.surface_patterns.empty()) return plan;
  if (!settings.backtest || !options.follows_thesis())
    refuse("`surface_day_types` and `surface_profiles` need `backtest` and `recipe` bock.");
  if (plan.surface_day_types.empty()) plan.surface_day_types = {options.day_types};
  if (plan.surface_patterns.empty()) plan.surface_patterns = {options.profiles};
  Recipe grid = offline_recipe(options);
  grid.day_types = plan.surface_day_types;
  grid.profiles = plan.surface_patterns;
  grid.check();
  return plan;
}

/// Empty where each day takes the consumption of the year up to it.
std::optional<CustomerYears> annual_kwh_of(const UpdateSettings& settings, const Source& stores,
                                           const Engine& engine) {
  if (const std::filesystem::path* file = binding::file_in(settings.annual))
    return annual_from_entries(stores.layout(), read_customers(*file, style_of(settings)));
  if (settings.annual != WordOrFile<AnnualSource>(AnnualSource::kSameYear)) return std::nullopt;
  return total_by_year(Panel(stores, engine), all_layers(stores.layout()), nullptr).annual_kwh();
}

Report do_update(Session& session, const UpdateSettings& settings) {
  if (settings.state.empty()) refuse("The state has no name. Give a file for it, which need not exist yet.");
  const std::unique_ptr<Output> state_output = session.open_state(settings.state, settings.output);
  UpdateState state = exists(settings.state) ? read_update_state(settings.state) : UpdateState();
  state.options = options_of(session, settings, state);
  const BacktestOptions plan = backtest_options_of(settings, state.options);
  const std::unique_ptr<Source> stores = dated_stores(settings);
  Operands inputs = settings.stores;
  inputs.push_back(settings.state);
  const WeatherRequest request(settings, stores->layout().clock.timezone);
  RefitInputs given{request.read(session)};
  std::optional<CustomerYears> annual_kwh;
  const std::unique_ptr<Output> output =
      session.open_output(settings, request.with_files(inputs), model_entries());
  if (state.options.follows_thesis()) {
    const Layout& layout = stores->layout();
    given = {{},
             legacy_table(settings.legacy, settings.legacy_profile, layout.clock, layout.first_date,
                          layout.last_date(), style_of(settings))};
    if (given.legacy) require_rules(*given.legacy);
    annual_kwh = annual_kwh_of(settings, *stores, session.engine());
  }

  state.add_customers(stores->layout().customers);
  const std::optional<Snapshot> before =
      state.snapshots.empty() ? std::nullopt : std::optional(state.snapshots.back());
  const FeedReport fed = feed(state, *stores, session.engine(), annual_kwh ? &*annual_kwh : nullptr);
  const Refit refit = refresh(state, session.engine(), given);
  const std::vector<BacktestPeriod> periods = settings.backtest
                                                  ? backtest(state, *stores, plan, session.engine(), given)
                                                  : std::vector<BacktestPeriod>();
  if (!output) return {};

  Json summary = summarise(refit, state);
  if (!periods.empty()) {
    summary["backtest"] = summarise(periods);
    write_backtest(output->draft() / "backtest.csv", periods);
    if (!plan.surface_day_types.empty()) write_surface(output->draft() / "surface.csv", periods);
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
  return make_command({"update",
                       "Add new days to a state, and write current profiles from it",
                       "STATE STORE... -o MODEL [options]",
                       "state.h5 march.h5 -o model --force",
                       {},
                       {"output", "history", "weather", "backtest"}},
                      declare_update, run_update);
}

}  // namespace slpforge
