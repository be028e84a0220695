#include "slpforge/evaluate.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/customer_warnings.hpp"
#include "api/evaluate_total.hpp"
#include "api/input_files.hpp"
#include "api/sample_input.hpp"
#include "api/series_input.hpp"
#include "api/weather_input.hpp"
#include "derive/plan.hpp"
#include "model/model_folder.hpp"
#include "sample/sample.hpp"
#include "scoring/assign.hpp"
#include "scoring/score_summary.hpp"
#include "scoring/score_words.hpp"

namespace slpforge {
namespace {

Declaration declare_evaluate(EvaluateSettings& settings, EvaluateOptions& inner) {
  return {
      &settings.model, &settings.stores,
      Options{
          option({"from", "DATE", "the first date (default: the stores' first)"}, settings.from, inner.from),
          option({"to", "DATE", "the last date (default: the stores' last)"}, settings.to, inner.to),
          option({"dates", "FILE", "only these dates, one a line"}, settings.dates),
          annual_option(settings.annual, inner.annual),
          series_option(settings.series, "offtake, feed-in or net"),
          option({"known-only", "", "leave out the customers that the model does not know, as derive does"},
                 settings.known_only, inner.known_only),
          option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                 settings.holidays),
          option({"portfolio-size", "N",
                  "customers in a group of the portfolio error (default: as the model was scored)"},
                 settings.portfolio_size, inner.portfolio_size)} +
          weather_options(settings, "actual temperatures (default: normal weather)") +
          sample_options(settings, "customer, and the attributes that the model's classes use") +
          legacy_options(settings.legacy, settings.legacy_profile) +
          Options{option({"total", "FILE",
                          "in place of stores, a grid's measured load: a time and kWh or kW in each row"},
                         settings.total),
                  option({"customers", "FILE", "with --total, the customers behind it, as for forecast"},
                         settings.customers)},
      true};
}

void require_flow(const Layout& layout, Flow flow, const std::filesystem::path& store) {
  if (flow != Flow::kOfftake && !layout.has(kFeedInSeries))
    refuse(
        "{}: the stores have no feed-in. Import files with a column or a channel of it, or pass `as` feed-in "
        "or `as` net to import.",
        store.string());
  if (flow != Flow::kFeedIn && !layout.has({}))
    refuse("{}: the stores have no offtake. Pass `series` feed-in, or add a store that has some.",
           store.string());
}

/// `taken` is the evaluation of the offtake, if there is one. Its customers keep their profiles and their
/// weights.
Evaluation evaluate_feed_in(const Source& stores, const Engine& engine, const FlowModels& models,
                            EvaluateOptions options, const EvaluatedFlow* taken) {
  const Layout& layout = stores.layout();
  const std::unique_ptr<Source> source = stores.series(kFeedInSeries);
  // Beside the offtake it is streamed.
  Panel panel(*source, engine,
              taken != nullptr ? engine.memory_bytes
                               : scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
  options.legacy.reset();
  if (taken != nullptr) {
    options.choice = taken->result.choice;
    options.annual = weighted(options.annual, layout, options.weights = taken->options.weights);
    if (!options.weights.empty()) panel.weigh(options.weights);
  }
  Evaluation result = evaluate(panel, models.chosen().assigned, options);
  return models.flow == Flow::kNet && taken != nullptr
             ? evaluate_net(*taken, {panel, models.chosen().assigned, options, result})
             : result;
}

Report do_evaluate(Session& session, const EvaluateSettings& settings) {
  if (!settings.total.empty() || !settings.customers.empty()) {
    session.resolve(settings, EvaluateOptions(), declare_evaluate);
    return evaluate_total(session, settings);
  }
  if (settings.stores.empty())
    refuse("A name is missing. Give stores after the model, or `total` and `customers`.");
  const JoinedStores stores(settings.stores, holidays_of(settings));
  const Layout& layout = stores.layout();
  const FlowModels models(settings.model, settings.series, layout.clock.holidays.edits());
  const auto& [assigned, rules] = models.own;
  require_flow(layout, models.flow, settings.stores[0]);
  require_same_clock(layout, assigned.model);
  EvaluateOptions options = session.resolve(settings,
                                            EvaluateOptions{.seasonal_part_years = rules.seasonal_part_years,
                                                            .portfolio_size = rules.portfolio_size,
                                                            .seed = settings.seed.value_or(rules.seed)},
                                            declare_evaluate);
  options.dates = dates_in(settings.dates, "dates", style_of(settings));
  read_annual_entries(settings, options.annual);
  if (std::optional<LegacyTable> legacy =
          legacy_table(settings.legacy, settings.legacy_profile, assigned.model.clock, layout.first_date,
                       layout.last_date(), style_of(settings)))
    options.legacy = std::move(legacy->model);

  const ForecastWeather weather(session, {settings, layout.clock.timezone}, assigned,
                                entries_of(layout.customers), layout.first_date, layout.last_date());
  options.weather = weather.known();
  std::vector<std::string> warnings;
  options.attributes = attributes_in(settings.attributes, layout, style_of(settings), warnings);
  for (const std::string& warning : warnings) session.progress().warn(warning);
  const SampleDesign design = design_of(settings);
  const Engine& engine = session.engine();
  EvaluateOptions of_feed_in = options;
  std::optional<ForecastWeather> sunshine;
  if (models.feed_in)
    of_feed_in.weather =
        sunshine.emplace(weather, models.feed_in->assigned.model, layout.first_date, layout.last_date())
            .known();
  of_feed_in.annual.entries = models.for_feed_in(options.annual.entries);
  Evaluation result;
  if (layout.has({}) && !assigned.model.solar) {
    Panel panel(stores, engine, scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
    warn_of_spikes(panel);
    weigh_for_evaluation(panel, design, options);
    result = evaluate(panel, assigned, options);
    const EvaluatedFlow taken{panel, assigned, options, result};
    if (models.feed_in) result = evaluate_feed_in(stores, engine, models, of_feed_in, &taken);
  } else {
    if (!design.empty())
      refuse("`population` and `weights` go by the offtake, and there is none. Drop them.");
    result = evaluate_feed_in(stores, engine, models, of_feed_in, nullptr);
  }
  session.warn_of(
      {{"legacy", options.legacy && models.flow != Flow::kOfftake, "it is a profile of offtake"}});
  Json summary = summarise(result, options);
  summary["series"] = name_of(models.flow);
  summary.update(report_choice(session.progress(), assigned, result.choice, "`attributes`"));
  summary.update(weather.report(session.progress(), result.dates));
  constexpr std::array kHeadings = {"", "The feed-in. ",
                                    "The net load, with errors as shares of offtake plus feed-in. "};
  return {summary, kHeadings[static_cast<std::size_t>(models.flow)] + describe_in_words(result, options)};
}

}  // namespace

EvaluateResult run_evaluate(const EvaluateSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("evaluate", settings, declare_evaluate),
                                    [&](Session& session) { return do_evaluate(session, settings); });
  return {report.result(), report.json.at("days"), report.json.at("customers"),
          errors_in(report.json, "errors").value_or(ForecastErrors()), errors_in(report.json, "baseline")};
}

Command evaluate_command() {
  return make_command({"evaluate",
                       "Score a model's forecast against readings",
                       "MODEL STORE... [options], or MODEL --customers FILE --total FILE [options]",
                       "model meters.h5 --from 2024-01-01",
                       {},
                       {"from", "to", "weather", "attributes", "legacy"}},
                      declare_evaluate, run_evaluate);
}

}  // namespace slpforge
