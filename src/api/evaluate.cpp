#include "slpforge/evaluate.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/customer_warnings.hpp"
#include "api/evaluate_total.hpp"
#include "api/input_files.hpp"
#include "api/sample_input.hpp"
#include "api/weather_input.hpp"
#include "derive/plan.hpp"
#include "model/model_folder.hpp"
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

Report do_evaluate(Session& session, const EvaluateSettings& settings) {
  if (!settings.total.empty() || !settings.customers.empty()) {
    session.resolve(settings, EvaluateOptions(), declare_evaluate);
    return evaluate_total(session, settings);
  }
  if (settings.stores.empty())
    refuse("A name is missing. Give stores after the model, or `total` and `customers`.");
  const JoinedStores stores(settings.stores, holidays_of(settings));
  const Layout& layout = stores.layout();
  const auto [assigned, rules] = read_model(settings.model, layout.clock.holidays.edits());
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
  Panel panel(stores, engine, scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
  warn_of_spikes(panel);
  weigh_for_evaluation(panel, design, options);
  const Evaluation result = evaluate(panel, assigned, options);

  Json summary = summarise(result, options);
  summary.update(report_choice(session.progress(), assigned, result.choice, "`attributes`"));
  summary.update(weather.report(session.progress(), result.dates));
  return {summary, describe_in_words(result, options)};
}

}  // namespace

EvaluateResult run_evaluate(const EvaluateSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, Sharing::kAllRanks,
                                    [&](Session& session) { return do_evaluate(session, settings); });
  return {report.result(), report.json.at("days"), report.json.at("customers"),
          errors_in(report.json, "errors").value_or(ForecastErrors()), errors_in(report.json, "baseline")};
}

Command evaluate_command() {
  return make_command({"evaluate", "Score a model's forecast against readings",
                       "MODEL STORE... [options], or MODEL --customers FILE --total FILE [options]",
                       "model meters.h5 --from 2024-01-01"},
                      declare_evaluate, run_evaluate);
}

}  // namespace slpforge
