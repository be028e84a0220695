#include "slpforge/peaks.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "customers/peaks_folder.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

Declaration declare_peaks(PeaksSettings& settings, PeakOptions& inner) {
  return {
      nullptr, &settings.stores,
      Options{output_option("DIR", "the folder to write", settings.output)} + date_options(settings) +
          Options{
              option({"clusters", "N", "of customers (default {})"}, settings.clusters, inner.clusters),
              option({"all-models", "yes|no", "fit four and six parameters too, beside five (default {})"},
                     settings.all_models, inner.all_models),
              option({"paper-filters", "", "set the next four to 0.99, yes, 1000 and 15000"},
                     settings.paper_filters),
              option(
                  {"min-coverage", "SHARE", "of the intervals that a customer must have read (default {})"},
                  settings.min_coverage, inner.min_coverage),
              option(
                  {"exclude-feed-in", "yes|no", "leave out customers with a negative reading (default {})"},
                  settings.exclude_feed_in, inner.exclude_feed_in),
              option({"min-annual-kwh", "KWH", "(default {})"}, settings.min_annual_kwh,
                     inner.min_annual_kwh),
              option({"max-annual-kwh", "KWH", "(default: no limit)"}, settings.max_annual_kwh,
                     inner.max_annual_kwh),
              option({"max-linked", "N",
                      "with more customers, k-means reduces them before Ward's linkage (default {})"},
                     settings.max_linked, inner.most_linked)}};
}

Report do_peaks(Session& session, const PeaksSettings& settings) {
  const PeakOptions paper{
      .min_coverage = 0.99, .exclude_feed_in = true, .min_annual_kwh = 1000.0, .max_annual_kwh = 15'000.0};
  PeakOptions options =
      session.resolve(settings, settings.paper_filters ? paper : PeakOptions(), declare_peaks);
  options.seed = settings.seed;
  options.check();
  const std::unique_ptr<Source> stores = dated_stores(settings);
  const Layout& layout = stores->layout();
  const std::unique_ptr<Output> output = session.open_output(settings, settings.stores, peaks_entries());
  const std::size_t reserve = layout.customers.size() * (sizeof(PeakCustomer) + sizeof(DurationFit));
  const std::optional<PeakAnalysis> result =
      analyse_peaks(Panel(*stores, session.engine(), reserve), options);
  const Json inputs = store_inputs(settings.stores, session.engine());
  if (!result) return {};
  const Json summary = write_peaks_folder(output->draft(), layout, *result, options, inputs);
  write_peaks_report(output->draft(), *result, summary);
  output->commit();
  return Report::of_findings(summary);
}

}  // namespace

PeaksResult run_peaks(const PeaksSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("peaks", settings, declare_peaks),
                                    [&](Session& session) { return do_peaks(session, settings); });
  return {report.result(), report.json.at("findings")};
}

Command peaks_command() {
  return make_command({"peaks",
                       "Fit load-duration curves, and cluster customers by when they peak",
                       "STORE... -o DIR [options]",
                       "meters.h5 -o peaks --paper-filters",
                       {},
                       {"output", "clusters"}},
                      declare_peaks, run_peaks);
}

}  // namespace slpforge
