#include "api/evaluate_total.hpp"

#include <algorithm>

#include "api/sample_input.hpp"
#include "api/series_input.hpp"
#include "api/weather_input.hpp"
#include "model/model_folder.hpp"
#include "scoring/grid_total.hpp"

namespace slpforge {
namespace {

std::vector<Date> dates_to_score(const EvaluateSettings& settings, const LoadSeries& total,
                                 const Clock& clock) {
  const TimeZone zone(clock.timezone);
  const std::vector<Date> listed = dates_in(settings.dates, "dates", style_of(settings));
  std::vector<Date> dates =
      dates_between(zone.date_at(total.kwh.begin()->first), zone.date_at(total.kwh.rbegin()->first));
  std::erase_if(dates, [&](Date date) {
    return date < settings.from.value_or(date) || date > settings.to.value_or(date) ||
           (!listed.empty() && std::find(listed.begin(), listed.end(), date) == listed.end());
  });
  return dates;
}

}  // namespace

Report evaluate_total(Session& session, const EvaluateSettings& settings) {
  if (settings.total.empty() || settings.customers.empty() || !settings.stores.empty())
    refuse(
        "`total` and `customers` go together, and in place of stores. Give both and no store, or neither.");
  constexpr const char* kOneSum = "`total` is one sum, of the annual consumptions in `customers`";
  session.warn_of({{"annual", settings.annual.has_value(), kOneSum},
                   {"attributes", !settings.attributes.empty(), kOneSum},
                   {"population", !settings.population.empty(), kOneSum},
                   {"weights", !settings.weights.empty(), kOneSum},
                   {"known_only", settings.known_only, kOneSum},
                   {"portfolio_size", settings.portfolio_size.has_value(), kOneSum}});
  if (settings.series == Flow::kNet)
    refuse("`total` is scored against one flow. Pass `series` offtake or feed-in.");
  const FlowModels models(settings.model, settings.series, holidays_of(settings));
  const AssignedModel& assigned = models.chosen().assigned;
  const Clock& clock = assigned.model.clock;
  std::vector<CustomerEntry> customers = read_customers(settings.customers, style_of(settings));
  const Json choice = fill_in_profiles(session.progress(), models.own.assigned, settings.customers,
                                       style_of(settings), customers);
  customers = models.for_feed_in(customers);
  const LoadSeries total =
      read_load_series(CsvReader(settings.total), {clock.timezone, "", "", true, style_of(settings)});
  const std::vector<Date> dates = dates_to_score(settings, total, clock);
  const Date first = dates.empty() ? make_date(kFirstYear + 1, 1, 1) : dates.front();
  const Date last = dates.empty() ? first : dates.back();
  const ForecastWeather weather(session, {settings, clock.timezone}, assigned, customers, first, last);
  const TotalScore score =
      score_total(assigned, {total, customers, dates, weather.known(), weather.mean_celsius()});

  const double ratio = score.all.forecast_kwh / score.all.actual_kwh;
  if (ratio > 1.5 || ratio < 1.0 / 1.5) {
    session.progress().warn(
        fmt::format("The forecast is {:.3g} times the measured load. Check the unit in the header of "
                    "`total`, and that `customers` lists all.",
                    ratio));
  }

  Report report{
      {{"days", score.dates.size()}, {"intervals", score.intervals}, {"customers", customers.size()}},
      fmt::format("Scored {} over {} against {}. {}\n\n  {:<20}{:>9}{:>9}\n",
                  counted(std::ssize(customers), "customer"), counted(std::ssize(score.dates), "day"),
                  settings.total.string(), total.reading, "", "error %", "bias %")};
  const auto add = [&](const char* key, const char* name, const TotalError& error) {
    const Json& figures = report.json[key] = describe(error);
    report.text +=
        fmt::format("  {:<20}{:>9.2f}{:>+9.2f}\n", name, figures["total_error_percent"].get<double>(),
                    figures["bias_percent"].get<double>());
  };
  add("errors", "This model", score.all);
  if (weather.known() != nullptr)
    add("normal_weather", "  at normal weather", score_total(assigned, {total, customers, dates}).all);
  CustomerEntry all;
  for (const CustomerEntry& entry : customers) all.annual_kwh += entry.annual_kwh;
  const auto alone = [&](const Model& model) {
    return score_total({model, {}, {}}, {total, {&all, 1}, dates}).all;
  };
  if (assigned.baseline) add("baseline", "Baseline", alone(*assigned.baseline));
  if (const auto legacy = legacy_table(settings.legacy, settings.legacy_profile, clock, first - Days(1),
                                       last + Days(1), style_of(settings)))
    add("legacy", "Today's table", alone(legacy->model));
  report.json.update(choice);
  report.json["scored_weather"] = weather.known() != nullptr ? "actual" : "normal";
  report.json.update(weather.report(session.progress(), score.dates));
  report.json.update(describe_parts(score));
  report.text += parts_in_words(score);
  return report;
}

}  // namespace slpforge
