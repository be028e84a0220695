#include <fmt/format.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "cli/command.hpp"
#include "ingest/import_report.hpp"
#include "ingest/skipped_rows.hpp"
#include "store/census_report.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

namespace fs = std::filesystem;

/// Whether an option of two words has the second.
bool has_word(const Arguments& arguments, const std::string& option, const std::string& word) {
  const std::string value = arguments.text(option, "refuse");
  if (value != "refuse" && value != word)
    refuse("--{} is {}. Give refuse or {}.", option, quote(value), word);
  return value == word;
}

/// Takes whole hours such as +01:00 too.
std::string file_timezone_of(const Arguments& arguments) {
  const std::string name = arguments.text("file-timezone", "");
  const std::optional<Timestamp> stamp = TimestampReader(DateOrder::kAuto).read("2000-01-01T00:00" + name);
  const bool is_offset = name.find_first_of("+-") != std::string::npos && stamp && stamp->offset &&
                         stamp->offset->count() % 60 == 0;
  return is_offset ? fmt::format("Etc/GMT{:+}", -stamp->offset->count() / 60) : name;
}

ImportOptions import_options_of(const Context& context) {
  const Arguments& arguments = context.arguments();
  if (!arguments.has("timezone"))
    refuse("--timezone is missing. Give the zone of the customers' clocks, such as Europe/Berlin.");
  ImportOptions options{arguments.text("timezone"),
                        Holidays(arguments.text("region", ""), dates_of(arguments, "holidays")),
                        file_timezone_of(arguments), arguments.choice("format", Format::kAuto)};
  if (arguments.has("unit")) options.unit = arguments.choice("unit", Unit::kKilowattHours);
  if (arguments.has("stamp")) options.stamp = arguments.choice("stamp", Stamp::kStart);
  if (arguments.has("register")) options.registers = arguments.flag("register");
  options.slot_minutes = arguments.integer("slot-minutes");
  options.layout = arguments.choice("layout", options.layout);
  options.style = style_of(arguments);
  options.columns = {arguments.text("customer-column", ""), arguments.list("time-column"),
                     arguments.list("value-column"), arguments.text("channel-column", ""),
                     arguments.text("quality-column", "")};
  options.customer = arguments.text("customer", "");
  options.channels = arguments.list("channels");
  options.measured_only = arguments.flag("measured-only");
  options.conflicts = arguments.choice("conflicts", options.conflicts);
  options.renumber_irregular = has_word(arguments, "irregular", "renumber");
  // The program, a table's first rows and the pieces that threads parse take the rest.
  constexpr std::size_t kOtherBytes = std::size_t{56} << 20U;
  options.memory_bytes = std::clamp(context.memory_bytes() - std::min(context.memory_bytes(), kOtherBytes),
                                    std::size_t{4} << 20U, std::size_t{2} << 30U) *
                         3 / 4;
  return options;
}

void run_import(Context& context) {
  const Arguments& arguments = context.arguments();
  ImportOptions options = import_options_of(context);
  // A dry run makes the store all the same, as only that shows what it holds, and then drops it.
  const bool is_dry = arguments.flag("dry-run");
  const std::unique_ptr<Output> output =
      is_dry ? std::make_unique<Output>(
                   OutputOptions{fs::temp_directory_path() / fmt::format("slpforge-{}.h5", getpid()), true})
             : context.open_output(arguments.paths());
  const std::string skipped_name = arguments.text("output", "") + ".skipped.csv";
  // An earlier list goes with its store, which may be replaced or, after a kill, never arrived.
  std::optional<Output> skipped;
  if (has_word(arguments, "bad-rows", "skip"))
    options.skipped_rows =
        is_dry ? fs::path(output->scratch().string() + "-skipped")
               : skipped
                     .emplace(OutputOptions{skipped_name,
                                            arguments.flag("force") || lists_skipped_rows(skipped_name),
                                            {},
                                            arguments.paths()})
                     .draft();
  const ImportReport report = import_files(arguments.paths(), options, *output, context.console());

  // The totals are read back from the store, so they also check it.
  const JoinedStores store({output->draft()});
  const Census census = take_census(store, context.console());
  const int slot_minutes = store.layout().clock.slot_minutes();
  if (census.readings == 0)
    refuse("{}: no slot of {} minutes is read in full. Check the export.", report.files[0].file,
           slot_minutes);
  if (skipped) skipped->commit();
  if (!is_dry) output->commit();

  if (report.skipped_rows > 0)
    context.console().warn(fmt::format("Skipped {}{}.", counted(report.skipped_rows, "row"),
                                       is_dry ? "" : ", listed in " + skipped_name));
  Json json = summarise(census, store.layout());
  json.erase("little_test");
  json.update(summarise(report, options));
  context.report(json,
                 describe_in_words(report, options, slot_minutes) + describe_totals(census, store.layout()));
}

}  // namespace

Command import_command() {
  return {
      .name = "import",
      .summary = "Read meter files, folders and archives into a store",
      .usage = "FILE... -o STORE --timezone ZONE [options]",
      .example = "meters.csv.gz -o meters.h5 --timezone Europe/London --region GB-ENG",
      .least_operands = 1,
      .most_operands = kAnyNumber,
      .options = {{"output,o", "STORE", "the store to write"},
                  {"timezone", "ZONE", "of the customers' clocks"},
                  {"region", "CODE", "whose public holidays apply, such as DE-NW (default: none)"},
                  {"holidays", "FILE", "more holidays, one date a line"},
                  {"slot-minutes", "N", "15, 30 or 60 (default: the shortest that all readings fit)"},
                  {"dry-run", "", "say what the files are taken to be, and write nothing"},
                  {"format", "F", "auto (default), table, mscons, nem12, greenbutton or cer"},
                  {"unit", "U", "kWh, Wh, MWh, or mean kW, W or MW (default: the file's, or kWh)"},
                  {"stamp", "WHERE", "start or end of the interval (default: what the file shows, or start)"},
                  {"file-timezone", "ZONE",
                   "of stamps without an offset, such as UTC or +01:00 (default: --timezone)"},
                  {"register", "yes|no", "whether values are running totals (default: what the file shows)"},
                  {"channels", "LIST", "those to add up (default: all of consumption)"},
                  {"measured-only", "", "leave estimates and substitutes missing"},
                  {"conflicts", "HOW", "two values for one time: refuse (default), first, last or drop"},
                  {"bad-rows", "HOW", "refuse (default), or skip and list them in STORE.skipped.csv"},
                  {"irregular", "HOW", "MSCONS intervals of odd lengths: refuse (default) or renumber"},
                  {"customer", "ID", "of files that name none (default: the file's name)"},
                  {"layout", "L", "of a table: auto (default), wide, long, or days, with a column a slot"},
                  {"time-column", "NAME[,NAME]",
                   "the timestamp, or the date and the time; by name, or by number from 1"},
                  {"customer-column", "NAME", "the ids"},
                  {"value-column", "LIST", "the readings"},
                  {"channel-column", "NAME", "what each row measures"},
                  {"quality-column", "NAME", "whether it was measured"}},
      .run = run_import};
}

}  // namespace slpforge::cli
