#include "slpforge/synth.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "ingest/readings_file.hpp"
#include "ingest/synthetic.hpp"
#include "ingest/synthetic_weather.hpp"
#include "store/joined_stores.hpp"

namespace slpforge {
namespace {

Declaration declare_synth(SynthSettings& settings, SyntheticOptions& inner) {
  return {
      .options = {
          output_option("STORE", "the store to write or, if its name ends in .csv, a meter table",
                        settings.output),
          option({"customers", "N", "(default {})"}, settings.customers, inner.customers),
          option({"days", "N", "(default {})"}, settings.days, inner.days),
          option({"slot-minutes", "N", "15 (default), 30 or 60"}, settings.slot_minutes, inner.slot_minutes),
          option({"missing", "SHARE", "of readings to leave out, scattered and in blocks (default {})"},
                 settings.missing, inner.missing_share),
          option({"from", "DATE", "the first date (default {})"}, settings.from, inner.first_date),
          option({"timezone", "ZONE", "(default {})"}, settings.timezone, inner.timezone),
          option({"region", "CODE", "whose public holidays apply (default {})"}, settings.region,
                 inner.region),
          option({"pv", "SHARE", "of customers with solar panels (default {})"}, settings.pv, inner.pv_share),
          option({"heat-pumps", "SHARE", "of customers with a heat pump added (default {})"},
                 settings.heat_pumps, inner.heat_pump_share),
          option({"weather", "FILE", "also invent weather that the customers respond to, and write it here"},
                 settings.weather),
          option({"attributes", "FILE", "also write each customer's trade and tariff here"},
                 settings.attributes)}};
}

Report do_synth(Session& session, const SynthSettings& settings) {
  const SyntheticOptions options = session.resolve(
      settings, SyntheticOptions{.seed = settings.seed, .responds_to_weather = !settings.weather.empty()},
      declare_synth);
  const std::unique_ptr<Output> output = session.open_output(settings, {});
  std::optional<Output> weather;
  if (options.responds_to_weather)
    weather.emplace(OutputOptions{settings.weather, settings.force, {}, {settings.output}});
  std::optional<Output> attributes;
  if (!settings.attributes.empty())
    attributes.emplace(
        OutputOptions{settings.attributes, settings.force, {}, {settings.output, settings.weather}});
  const bool as_table = lower(output->draft().extension().string()) == ".csv";
  write_synthetic_store(as_table ? output->scratch() : output->draft(), options, session.progress());
  if (as_table) write_readings(output->draft(), JoinedStores({output->scratch()}));
  if (weather) {
    SyntheticWeather(options.seed, options.timezone)
        .write(weather->draft(), options.first_date, options.first_date + Days(options.days - 1));
    weather->commit();
  }
  if (attributes) {
    write_synthetic_attributes(attributes->draft(), options);
    attributes->commit();
  }
  output->commit();
  return {
      {{"customers", options.customers},
       {"days", options.days},
       {"slot_minutes", options.slot_minutes},
       {"first_date", format_date(options.first_date)}},
      fmt::format("Wrote {} over {} from {} to {}.\n", counted(options.customers, "invented customer"),
                  counted(options.days, "day"), format_date(options.first_date), settings.output.string())};
}

}  // namespace

SynthResult run_synth(const SynthSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Call(), [&](Session& session) { return do_synth(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("days")};
}

Command synth_command() {
  return make_command({"synth",
                       "Write a store of invented homes and businesses",
                       "-o STORE [options]",
                       "-o invented.h5 --customers 2000 --days 730 --missing 0.02",
                       {},
                       {"output", "customers", "days", "weather"}},
                      declare_synth, run_synth);
}

}  // namespace slpforge
