#include <nlohmann/json.hpp>

#include <algorithm>
#include <memory>
#include <optional>

#include "cli/command.hpp"
#include "cli/dated_stores.hpp"
#include "customers/peaks_folder.hpp"

namespace slpforge::cli {
namespace {

PeakOptions peak_options_of(const Arguments& arguments) {
  PeakOptions options;
  if (arguments.flag("paper-filters"))
    options = {
        .min_coverage = 0.99, .exclude_feed_in = true, .min_annual_kwh = 1000.0, .max_annual_kwh = 15'000.0};
  options.clusters = arguments.integer("clusters").value_or(options.clusters);
  options.all_models = arguments.flag("all-models", options.all_models);
  options.min_coverage = arguments.number("min-coverage").value_or(options.min_coverage);
  options.exclude_feed_in = arguments.flag("exclude-feed-in", options.exclude_feed_in);
  options.min_annual_kwh = arguments.number("min-annual-kwh").value_or(options.min_annual_kwh);
  if (arguments.has("max-annual-kwh")) options.max_annual_kwh = arguments.number("max-annual-kwh");
  options.most_linked = arguments.integer("max-linked").value_or(options.most_linked);
  options.seed = seed_of(arguments);
  options.check();
  return options;
}

void run_peaks(Context& context) {
  const Arguments& arguments = context.arguments();
  const PeakOptions options = peak_options_of(arguments);
  const std::unique_ptr<Source> stores = dated_stores(arguments);
  const Layout& layout = stores->layout();
  const std::unique_ptr<Output> output = context.open_output(arguments.paths(), peaks_entries());
  const std::size_t reserve = layout.customers.size() * (sizeof(PeakCustomer) + sizeof(DurationFit));
  const std::optional<PeakAnalysis> result =
      analyse_peaks(Panel(*stores, context.engine(), reserve), options);
  if (!result) return;
  const Json summary = write_peaks_folder(output->draft(), layout, *result, options, store_inputs(arguments));
  output->commit();
  context.report_findings(summary);
}

}  // namespace

Command peaks_command() {
  return {.name = "peaks",
          .summary = "Fit load-duration curves, and cluster customers by when they peak",
          .usage = "STORE... -o DIR [options]",
          .example = "meters.h5 -o peaks --paper-filters",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = with_date_options(
              {{"output,o", "DIR", "the folder to write"},
               {"clusters", "N", "of customers (default 10)"},
               {"all-models", "yes|no", "fit four and six parameters too, beside five (default yes)"},
               {"paper-filters", "", "set the next four to 0.99, yes, 1000 and 15000"},
               {"min-coverage", "SHARE", "of the intervals that a customer must have read (default 0)"},
               {"exclude-feed-in", "yes|no", "leave out customers with a negative reading (default no)"},
               {"min-annual-kwh", "KWH", "(default 0)"},
               {"max-annual-kwh", "KWH", "(default: no limit)"},
               {"max-linked", "N",
                "with more customers, k-means reduces them before Ward's linkage (default 50000)"}}),
          .sharded = true,
          .run = run_peaks};
}

}  // namespace slpforge::cli
