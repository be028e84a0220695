#include "slpforge/distances.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "tracking/distance_matrix.hpp"

namespace slpforge {
namespace {

Declaration declare_distances(DistancesSettings& settings, MatrixOptions& inner) {
  return {nullptr, &settings.stores,
          Options{output_option("FILE", "the HDF5 file to write", settings.output)} + date_options(settings) +
              Options{option({"metric", "M",
                              "dtw (default), or cort-dtw, which is weighted by the temporal correlation"},
                             settings.metric, inner.metric),
                      option({"band", "N", "the largest shift, in slots (default: no limit)"}, settings.band,
                             inner.band)}};
}

Report do_distances(Session& session, const DistancesSettings& settings) {
  const MatrixOptions options = session.resolve(settings, MatrixOptions(), declare_distances);
  const std::unique_ptr<Source> stores = dated_stores(settings);
  const std::unique_ptr<Output> output = session.open_output(settings, settings.stores);
  const MatrixReport report =
      write_distance_matrix(*stores, options, session.engine(), output ? output->draft() : "");
  if (!output) return {};
  output->commit();
  if (report.unusable_rows > 0) {
    session.progress().warn(
        fmt::format("Over a quarter of the readings is missing in {}. Those distances are NaN.",
                    counted(report.unusable_rows, "row")));
  }
  return {
      {{"rows", report.rows},
       {"unusable_rows", report.unusable_rows},
       {"metric", name_of(options.metric)},
       {"band", report.band},
       {"kernel_seconds", report.kernel_seconds}},
      fmt::format("Wrote the distances between {}, by {} within {}.\n", counted(report.rows, "customer-day"),
                  name_of(options.metric), counted(report.band, "slot"))};
}

}  // namespace

DistancesResult run_distances(const DistancesSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("distances", settings, declare_distances),
                                    [&](Session& session) { return do_distances(session, settings); });
  return {report.result(), report.json.at("rows"), report.json.at("unusable_rows")};
}

Command distances_command() {
  return make_command({"distances", "Write the time-warping distances between all customer-days",
                       "STORE... -o FILE [options]",
                       "meters.h5 -o day.h5 --from 2024-01-15 --to 2024-01-15 --metric cort-dtw --band 2"},
                      declare_distances, run_distances);
}

}  // namespace slpforge
