#include "slpforge/info.hpp"

#include <nlohmann/json.hpp>

#include <numeric>
#include "api/command.hpp"
#include "api/sample_input.hpp"
#include "api/weather_input.hpp"
#include "ingest/series_report.hpp"
#include "sample/flags.hpp"
#include "sample/screening.hpp"
#include "store/census_report.hpp"
#include "store/joined_stores.hpp"
#include "weather/weather_summary.hpp"

namespace slpforge {
namespace {

Declaration declare_info(InfoSettings& settings, NoInner& /*inner*/) {
  return {nullptr, &settings.stores,
          Options{output_option(
              "DIR", "also write the gaps of each customer and each date, the faults and the flags, as CSV",
              settings.output)} +
              weather_options(settings, "show what this weather is taken to be") +
              Options{option({"timezone", "ZONE",
                              "of the readings that the weather is for (default: the stores')"},
                             settings.timezone),
                      option({"attributes", "FILE",
                              "customer and attributes; PV and heating that it has are not flagged"},
                             settings.attributes)},
          true};
}

Report describe_weather(Session& session, const InfoSettings& settings, const std::string& timezone) {
  const std::vector<WeatherFile> files = WeatherRequest(settings, timezone).read_files(session);
  if (files.empty()) return {};
  const Weather weather = join_weather(files);
  warn_of_shifts(session.progress(), weather, timezone);
  return {summarise(files, weather), describe_in_words(files, weather)};
}

struct Screened {
  std::vector<Fault> faults;
  std::vector<PlantFinding> plant;
};

Screened screen_all(const Source& source, Session& session, const InfoSettings& settings) {
  const Layout& layout = source.layout();
  if (!layout.has({})) return {};
  std::vector<std::string> warnings;
  const Attributes attributes = attributes_in(settings.attributes, layout, style_of(settings), warnings)
                                    .for_customers(layout.customers);
  for (const std::string& warning : warnings) session.progress().warn(warning);
  // A few passes, so holding the readings would gain little.
  Engine engine = Engine::local();
  engine.memory_bytes = std::min(session.memory_bytes(), std::size_t{1} << 30U);
  std::vector<int> days(layout.days);
  std::iota(days.begin(), days.end(), 0);
  const Panel panel(source, engine);
  Screened result{screen(panel, days), find_plant(panel, days, attributes, settings.location)};
  drop_faults_of_panels(result.faults, result.plant);
  return result;
}

Report do_info(Session& session, const InfoSettings& settings) {
  session.resolve(settings, NoInner(), declare_info);
  session.warn_of(
      {{"timezone", !settings.timezone.empty() && settings.weather.empty(), "there is no `weather`"},
       {"output", !settings.output.empty() && settings.stores.empty(), "there is no store"}});
  if (settings.stores.empty() && settings.weather.empty())
    refuse("A name is missing. Give stores, or `weather`.");
  if (settings.stores.empty()) return describe_weather(session, settings, settings.timezone);
  const JoinedStores stores(settings.stores);
  const Report weather = describe_weather(
      session, settings, settings.timezone.empty() ? stores.layout().clock.timezone : settings.timezone);
  std::unique_ptr<Output> output;
  if (!settings.output.empty())
    output = session.open_output(settings, settings.stores,
                                 {"gaps_by_customer.csv", "gaps_by_date.csv", "faults.csv", "flags.csv"});
  const Census census = take_census(stores, session.progress(), true);
  const auto [faults, plant] = screen_all(stores, session, settings);
  const std::vector<SeriesTotals> others = total_other_series(stores, settings.location, session.progress());
  if (output) {
    write_faults(output->draft() / "faults.csv", stores.layout(), faults);
    write_flags(output->draft() / "flags.csv", plant, stores.layout());
    write_gap_tables(output->draft(), census, stores.layout());
    output->commit();
  }
  Json summary = summarise(census, stores.layout());
  summary["faults"] = Json::array();
  const Layout& layout = stores.layout();
  for (const Fault& fault : faults) {
    summary["faults"].push_back(
        {{"customer", fault.customer < 0 ? Json() : Json(layout.customers[fault.customer])},
         {"kind", name_of(fault.kind)},
         {"reason", fault.in_words(layout)},
         {"from", format_date(layout.date_of(fault.from))},
         {"to", format_date(layout.date_of(fault.to))}});
  }
  summary["flags"] = list_flags(plant, layout);
  summary.update(summarise(others));
  if (!settings.weather.empty()) summary["weather"] = weather.json;
  return {summary,
          describe_totals(census, layout) + describe_in_words(others) +
              (layout.has({}) ? describe_gaps(census, layout) + describe_faults(faults, layout) : "") +
              flags_in_words(plant, layout) + weather.text};
}

}  // namespace

InfoResult run_info(const InfoSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Call(), [&](Session& session) { return do_info(session, settings); });
  return {report.result(), report.json.value("customers", 0), report.json.value("days", 0),
          report.json.value("readings", std::int64_t{0}), report.json.value("total_kwh", 0.0)};
}

Command info_command() {
  return make_command({"info", "Show what stores or weather files hold, and where their gaps are",
                       "STORE... [options], or --weather FILE [options]", "meters.h5 -o gaps"},
                      declare_info, run_info);
}

}  // namespace slpforge
