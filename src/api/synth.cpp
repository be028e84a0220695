#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "ingest/readings_file.hpp"
#include "ingest/synthetic.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

void run_synth(Context& context) {
  const Arguments& arguments = context.arguments();
  SyntheticOptions options;
  options.customers = arguments.integer("customers").value_or(options.customers);
  options.days = arguments.integer("days").value_or(options.days);
  options.slot_minutes = arguments.integer("slot-minutes").value_or(options.slot_minutes);
  options.missing_share = arguments.number("missing").value_or(options.missing_share);
  options.first_date = arguments.date("from").value_or(options.first_date);
  options.timezone = arguments.text("timezone", options.timezone);
  options.region = arguments.text("region", options.region);
  options.seed = seed_of(arguments);
  const std::unique_ptr<Output> output = context.open_output({});
  const bool as_table = lower(output->draft().extension().string()) == ".csv";
  write_synthetic_store(as_table ? output->scratch() : output->draft(), options, context.console());
  if (as_table) write_readings(output->draft(), JoinedStores({output->scratch()}));
  output->commit();
  context.report(
      {{"customers", options.customers},
       {"days", options.days},
       {"slot_minutes", options.slot_minutes},
       {"first_date", format_date(options.first_date)}},
      fmt::format("Wrote {} over {} from {} to {}.\n", counted(options.customers, "invented customer"),
                  counted(options.days, "day"), format_date(options.first_date), arguments.text("output")));
}

}  // namespace

Command synth_command() {
  return {.name = "synth",
          .summary = "Write a store of invented homes and businesses",
          .usage = "-o STORE [options]",
          .example = "-o invented.h5 --customers 2000 --days 730 --missing 0.02",
          .options = {{"output,o", "STORE", "the store to write or, if its name ends in .csv, a meter table"},
                      {"customers", "N", "(default 300)"},
                      {"days", "N", "(default 365)"},
                      {"slot-minutes", "N", "15 (default), 30 or 60"},
                      {"missing", "SHARE", "of readings to leave out, scattered and in blocks (default 0)"},
                      {"from", "DATE", "the first date (default 2023-01-01)"},
                      {"timezone", "ZONE", "(default Europe/Berlin)"},
                      {"region", "CODE", "whose public holidays apply (default DE)"}},
          .run = run_synth};
}

}  // namespace slpforge::cli
