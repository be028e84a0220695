#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "store/census_report.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

void run_info(Context& context) {
  const Arguments& arguments = context.arguments();
  const JoinedStores stores(arguments.paths());
  std::unique_ptr<Output> output;
  if (arguments.has("output"))
    output = context.open_output(arguments.paths(), {"gaps_by_customer.csv", "gaps_by_date.csv"});
  const Census census = take_census(stores, context.console(), true);
  if (output) {
    write_gap_tables(output->draft(), census, stores.layout());
    output->commit();
  }
  context.report(summarise(census, stores.layout()),
                 describe_totals(census, stores.layout()) + describe_gaps(census, stores.layout()));
}

}  // namespace

Command info_command() {
  return {.name = "info",
          .summary = "Show what stores hold, and where their gaps are",
          .usage = "STORE... [options]",
          .example = "meters.h5 -o gaps",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = {{"output,o", "DIR", "also write the gaps of each customer and each date as CSV"}},
          .run = run_info};
}

}  // namespace slpforge::cli
