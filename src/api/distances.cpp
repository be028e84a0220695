#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <memory>

#include "cli/command.hpp"
#include "cli/dated_stores.hpp"
#include "tracking/distance_matrix.hpp"

namespace slpforge::cli {
namespace {

void run_distances(Context& context) {
  const Arguments& arguments = context.arguments();
  const MatrixOptions options{arguments.choice("metric", WarpMetric::kDtw), arguments.integer("band")};

  const std::unique_ptr<Source> stores = dated_stores(arguments);
  const std::unique_ptr<Output> output = context.open_output(arguments.paths());
  const MatrixReport report =
      write_distance_matrix(*stores, options, context.engine(), output ? output->draft() : "");
  if (!output) return;
  output->commit();
  if (report.unusable_rows > 0) {
    context.console().warn(
        fmt::format("Over a quarter of the readings is missing in {}. Those distances are NaN.",
                    counted(report.unusable_rows, "row")));
  }
  context.report(
      {{"rows", report.rows},
       {"unusable_rows", report.unusable_rows},
       {"metric", name_of(options.metric)},
       {"band", report.band},
       {"kernel_seconds", report.kernel_seconds}},
      fmt::format("Wrote the distances between {}, by {} within {}.\n", counted(report.rows, "customer-day"),
                  name_of(options.metric), counted(report.band, "slot")));
}

}  // namespace

Command distances_command() {
  return {.name = "distances",
          .summary = "Write the time-warping distances between all customer-days",
          .usage = "STORE... -o FILE [options]",
          .example = "meters.h5 -o day.h5 --from 2024-01-15 --to 2024-01-15 --metric cort-dtw --band 2",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = with_date_options(
              {{"output,o", "FILE", "the HDF5 file to write"},
               {"metric", "M", "dtw (default), or cort-dtw, which is weighted by the temporal correlation"},
               {"band", "N", "the largest shift, in slots (default: no limit)"}}),
          .sharded = true,
          .run = run_distances};
}

}  // namespace slpforge::cli
