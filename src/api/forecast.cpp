#include "slpforge/forecast.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "api/sample_input.hpp"
#include "api/series_input.hpp"
#include "api/weather_input.hpp"
#include "model/forecast_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge {
namespace {

Declaration declare_forecast(ForecastSettings& settings, ForecastOptions& inner) {
  return {
      &settings.model, nullptr,
      Options{output_option("FILE", "the CSV to write", settings.output),
              required(option(
                  {"customers", "FILE",
                   "a CSV of customer,annual_kwh[,profile][,zone], and the attributes that the classes use"},
                  settings.customers)),
              required(option({"from", "DATE", "the first date"}, settings.from, inner.from)),
              required(option({"to", "DATE", "the last date"}, settings.to, inner.to)),
              series_option(settings.series, "offtake, feed-in or net; the last two need annual_feed_in_kwh"),
              option({"per-customer", "", "a column for each customer, and not their sum"},
                     settings.per_customer),
              option({"slot-minutes", "N",
                      "15, 30 or 60 (default: the model's). Finer slots keep each interval's energy"},
                     settings.slot_minutes, inner.slot_minutes),
              option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                     settings.holidays)} +
          weather_options(settings, "actual or expected temperatures (default: normal weather)")};
}

void warn_of_missing_holidays(Progress& progress, const Holidays& holidays, Date to) {
  if (!holidays.region().empty() || holidays.listed().empty() ||
      year_of(to) <= year_of(holidays.listed().back()))
    return;
  progress.warn(
      fmt::format("The model knows no holidays after {}. Pass those of the forecast with `holidays`.",
                  format_date(holidays.listed().back())));
}

Report do_forecast(Session& session, const ForecastSettings& settings) {
  const ForecastOptions options = session.resolve(settings, ForecastOptions(), declare_forecast);
  const FlowModels models(settings.model, settings.series, holidays_of(settings));
  const AssignedModel& assigned = models.own.assigned;
  std::vector<CustomerEntry> customers = read_customers(settings.customers, style_of(settings));
  std::vector<CustomerEntry> fed_in = models.for_feed_in(customers);
  const Json choice =
      fill_in_profiles(session.progress(), assigned, settings.customers, style_of(settings), customers);
  const WeatherRequest request(settings, assigned.model.clock.timezone);
  const ForecastWeather weather(session, request, assigned, customers, options.from, options.to);
  for (std::size_t at = 0; at < fed_in.size(); ++at) fed_in[at].profile = customers[at].profile;
  const AssignedModel& solar = models.chosen().assigned;
  std::optional<ForecastWeather> of_feed_in;
  if (models.feed_in) of_feed_in.emplace(weather, solar.model, options.from, options.to);
  std::vector<ForecastPart> parts;
  if (models.flow != Flow::kFeedIn) parts.push_back({assigned, customers, weather.known()});
  if (models.flow != Flow::kOfftake)
    parts.push_back({solar, fed_in, (of_feed_in ? *of_feed_in : weather).known(),
                     models.flow == Flow::kNet ? -1.0 : 1.0});
  const std::unique_ptr<Output> output = session.open_output(
      settings, with_model_files(settings.model, request.with_files({settings.customers})));
  const ForecastReport report =
      write_forecast(output->draft(), parts, options, settings.per_customer, session.progress());
  output->commit();

  warn_of_missing_holidays(session.progress(), assigned.model.clock.holidays, options.to);

  Json summary = {{"customers", customers.size()},
                  {"timezone", assigned.model.clock.timezone},
                  {"intervals", report.intervals},
                  {"total_kwh", report.total_kwh},
                  {"series", name_of(models.flow)}};
  summary.update(choice);
  summary.update(weather.report(session.progress(), dates_between(options.from, options.to)));
  return {summary,
          fmt::format("Forecast {} kWh{} for {} in {}{}, written to {}.\n", with_commas(report.total_kwh, 1),
                      std::array{"", " of feed-in", " of net load"}[static_cast<std::size_t>(models.flow)],
                      counted(std::ssize(customers), "customer"), counted(report.intervals, "interval"),
                      weather.known() != nullptr ? " with the given weather"
                      : assigned.model.weather   ? " at normal weather"
                                                 : "",
                      settings.output.string())};
}

}  // namespace

ForecastResult run_forecast(const ForecastSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Call(), [&](Session& session) { return do_forecast(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("unknown_customers"),
          report.json.at("intervals"), report.json.at("total_kwh")};
}

Command forecast_command() {
  return make_command({"forecast",
                       "Forecast the load of customers from their annual consumption",
                       "MODEL --customers FILE --from DATE --to DATE -o FILE [options]",
                       "model --customers portfolio.csv --from 2025-01-01 --to 2025-12-31 -o forecast.csv",
                       {},
                       {"output", "customers", "from", "to", "weather"}},
                      declare_forecast, run_forecast);
}

}  // namespace slpforge
