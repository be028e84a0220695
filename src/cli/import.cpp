#include "ingest/import.hpp"

#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "publish/census_report.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

ImportOptions import_options_of(const Context& context) {
  const Arguments& arguments = context.arguments();
  if (!arguments.has("timezone"))
    refuse("--timezone is missing. Give the zone of the customers' clocks, such as Europe/Berlin.");
  ImportOptions options;
  options.timezone = arguments.text("timezone");
  options.holidays = Holidays(arguments.text("region", ""), dates_of(arguments, "holidays"));
  if (arguments.has("unit")) options.unit = arguments.choice("unit", Unit::kKilowattHours);
  options.stamp = arguments.choice("stamp", options.stamp);
  options.slot_minutes = arguments.integer("slot-minutes");
  options.layout = arguments.choice("layout", options.layout);
  options.style = style_of(arguments);
  options.memory_bytes = std::min(options.memory_bytes, context.memory_bytes() / 4);
  return options;
}

void run_import(Context& context) {
  const ImportOptions options = import_options_of(context);
  const std::unique_ptr<Output> output = context.open_output(context.arguments().paths());
  const ImportReport report = import_files(context.arguments().paths(), options, *output, context.console());
  // The totals are read back from the store, so they also check it.
  const JoinedStores store({output->draft()});
  const Census census = take_census(store, context.console());
  if (census.readings == 0)
    refuse("{}: no slot of {} minutes is read in full. Check the export.", report.files[0].file,
           store.layout().clock.slot_minutes());
  output->commit();

  Json json = summarise(census, store.layout());
  json.erase("little_test");
  std::string text;
  for (const FileReport& file : report.files) {
    json["files"].push_back({{"file", file.file},
                             {"layout", name_of(file.layout)},
                             {"unit", name_of(file.unit)},
                             {"stamp", name_of(options.stamp)},
                             {"local_time", file.local_time},
                             {"values", file.values}});
    text += fmt::format("{}: a {} table of {} in {}, stamped at the {}, {}.\n", file.file,
                        name_of(file.layout), counted(file.values, "value"), name_of(file.unit),
                        name_of(options.stamp), file.local_time ? "in local time" : "with offsets");
  }
  json["interval_minutes"] = report.interval_minutes;
  json["duplicates"] = report.duplicates;
  json["incomplete_slots"] = report.incomplete_slots;
  if (report.duplicates > 0)
    text += fmt::format("Dropped {}.\n", counted(report.duplicates, "exact duplicate"));
  if (report.interval_minutes != std::vector{store.layout().clock.slot_minutes()}) {
    text += fmt::format("Shorter intervals were summed; {} left missing.\n",
                        counted(report.incomplete_slots, "incomplete slot"));
  }
  context.report(json, text + describe_totals(census, store.layout()));
}

}  // namespace

Command import_command() {
  return {.name = "import",
          .summary = "Read meter files into a store",
          .usage = "FILE... -o STORE --timezone ZONE [options]",
          .example = "meters.csv.gz -o meters.h5 --timezone Europe/London --region GB-ENG",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = {{"output,o", "STORE", "the store to write"},
                      {"timezone", "ZONE", "of the customers' clocks, and of stamps without an offset"},
                      {"region", "CODE", "whose public holidays apply, such as DE-NW (default: none)"},
                      {"holidays", "FILE", "more holidays, one date a line"},
                      {"unit", "U", "kWh, Wh, MWh, or mean kW or W (default: the header's, or kWh)"},
                      {"stamp", "WHERE", "start (default) or end of the interval"},
                      {"slot-minutes", "N", "15, 30 or 60 (default: the shortest that all readings fit)"},
                      {"layout", "L", "auto (default), wide or long"}},
          .run = run_import};
}

}  // namespace slpforge::cli
