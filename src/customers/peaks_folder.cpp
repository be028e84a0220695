#include "customers/peaks_folder.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <map>
#include <numeric>

#include "base/csv_writer.hpp"
#include "customers/summary_head.hpp"
#include "sample/left_out_file.hpp"

namespace slpforge {
namespace {

std::vector<int> fitted_models(const PeakOptions& options) {
  return options.all_models ? std::vector{4, 5, 6} : std::vector{5};
}

void write_peak_customers(const std::filesystem::path& folder, const Layout& layout,
                          const PeakAnalysis& result) {
  CsvWriter file(folder / "customers.csv");
  for (const char* name :
       {"customer", "cluster", "fit", "r_squared", "readings", "peaks", "annual_kwh", "largest_kwh"})
    file.text(name);
  for (const PeakMeasure& measure : peak_measures()) file.text(measure.name);
  for (const char* kind : {"consumption_", "peaks_"}) {
    for (const char* period : kPeakPeriodNames) file.text(std::string(kind) + period);
  }
  file.end_row();
  for (std::size_t index = 0; index < result.included.size(); ++index) {
    const PeakCustomer& customer = result.customers[result.included[index]];
    file.text(layout.customers[result.included[index]])
        .integer(result.labels[index] + 1)
        .text(name_of(customer.status()))
        .number(customer.fit().r_squared, 7);
    file.integer(customer.readings)
        .integer(customer.peaks)
        .number(customer.annual_kwh, 7)
        .number(customer.largest_kwh, 7);
    for (const PeakMeasure& measure : peak_measures()) file.number(measure.of(customer), 7);
    for (const Timing& timing : {customer.consumption, customer.peak_timing}) {
      for (const double share : timing.shares) file.number(share, 6);
    }
    file.end_row();
  }
  file.finish();
}

void write_duration_fits(const std::filesystem::path& folder, const Layout& layout,
                         const PeakAnalysis& result, const PeakOptions& options) {
  CsvWriter file(folder / "fits.csv", {"customer", "parameters", "a", "b", "c", "d", "f", "g", "r_squared",
                                       "aic", "bic", "converged"});
  for (const int customer : result.included) {
    for (const int parameters : fitted_models(options)) {
      const DurationFit& fit = result.customers[customer].fits[parameters - 4];
      const DurationModel& model = fit.model;
      file.text(layout.customers[customer]).integer(parameters);
      for (const double value :
           {model.a, model.b, model.c, model.d, model.f, model.g, fit.r_squared, fit.aic, fit.bic})
        file.number(value);
      file.text(fit.converged != 0 ? "yes" : "no").end_row();
    }
  }
  file.finish();
}

void write_peak_clusters(const std::filesystem::path& folder, const PeakAnalysis& result) {
  CsvWriter file(folder / "clusters.csv", {"cluster", "customers", "period", "consumption_share",
                                           "peak_share", "consumption_rescaled", "peak_rescaled"});
  for (int cluster = 0; cluster < result.clusters; ++cluster) {
    const PeakCluster mean = result.cluster(cluster);
    for (std::size_t period = 0; period < kPeakPeriods; ++period) {
      file.integer(cluster + 1)
          .integer(mean.customers)
          .text(kPeakPeriodNames[period])
          .number(mean.consumption.shares[period], 6)
          .number(mean.peak_timing.shares[period], 6);
      file.number(mean.consumption.rescaled[period], 6)
          .number(mean.peak_timing.rescaled[period], 6)
          .end_row();
    }
  }
  file.finish();
  CsvWriter merges(folder / "dendrogram.csv", {"left", "right", "height", "customers"});
  for (const Merge& merge : result.dendrogram.merges)
    merges.integer(merge.left)
        .integer(merge.right)
        .number(merge.height, 7)
        .number(merge.weight, 12)
        .end_row();
  merges.finish();
}

Json describe_spread(const std::vector<double>& values) {
  return {{"mean", std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size())},
          {"p10", quantile_of(values, 0.1)},
          {"median", quantile_of(values, 0.5)},
          {"p90", quantile_of(values, 0.9)}};
}

Json describe_line(const LineFit& line) {
  return {{"slope", line.slope}, {"intercept", line.intercept}, {"r_squared", line.r_squared}};
}

Json describe_duration_models(const PeakAnalysis& result, const PeakOptions& options) {
  Json models = Json::object();
  for (const int parameters : fitted_models(options))
    models[std::to_string(parameters)]["r_squared"] = describe_spread(
        result.values([&](const PeakCustomer& one) { return one.fits[parameters - 4].r_squared; }));
  if (!options.all_models) return models;
  models["4"]["c_by_annual_kwh"] = describe_line(result.exponent);
  models["5"]["share_preferred_to_6"] = describe_spread(result.values([](const PeakCustomer& one) {
    return one.fits[1].aic <= one.fits[2].aic && one.fits[1].bic <= one.fits[2].bic ? 1.0 : 0.0;
  }))["mean"];
  return models;
}

Json summarise(const PeakAnalysis& result, const Layout& layout, const PeakOptions& options) {
  const Json models = describe_duration_models(result, options);
  Json measures = Json::object();
  for (const PeakMeasure& measure : peak_measures())
    measures[measure.name] = describe_spread(result.values(measure.of));
  for (const auto& [name, beta] : result.betas)
    measures[name]["beta"] = beta ? Json{{"a", beta->a}, {"b", beta->b}} : Json();
  Json regressions = Json::object();
  for (std::size_t period = 0; period < kPeakPeriods; ++period)
    regressions[kPeakPeriodNames[period]] = describe_line(result.regressions[period]);
  std::map<std::string, int> fits = {{name_of(FitStatus::kGood), 0}};
  for (const int customer : result.included) ++fits[name_of(result.customers[customer].status())];
  const auto used = std::ssize(result.included);

  const auto flagged = used - fits[name_of(FitStatus::kGood)];

  std::vector<std::string> findings = {
      fmt::format("The five-parameter curve fits {} with a median R squared of {:.3f}.",
                  counted(used, "customer"), models["5"]["r_squared"]["median"].get<double>()),
      fmt::format("On average it bends most at {:.1f} % of the time and {:.0f} % of the largest reading. "
                  "Readings above that are peaks.",
                  100.0 * measures["tau_star"]["mean"].get<double>(),
                  100.0 * measures["threshold_share"]["mean"].get<double>()),
      fmt::format("By when they consume and peak, the customers form {}.",
                  counted(result.clusters, "cluster"))};
  if (result.is_reduced())
    findings.push_back(fmt::format(
        "They are over --max-linked, so k-means first reduced them to {}, and Ward's linkage is not exact.",
        counted(result.dendrogram.points(), "centre")));
  if (flagged > 0)
    findings.push_back(
        fmt::format("Flagged in the column fit of customers.csv: {}.", counted(flagged, "customer")));
  Json summary = summary_head(layout, std::move(findings), layout.customer_count() - used);
  summary.update(Json{{"fits", fits},
                      {"models", models},
                      {"measures", measures},
                      {"peak_share_by_consumption_share", regressions},
                      {"clusters", result.clusters},
                      {"reduced_to", result.is_reduced() ? Json(result.dendrogram.points()) : Json()},
                      {"options",
                       {{"clusters", options.clusters},
                        {"all_models", options.all_models},
                        {"min_coverage", options.min_coverage},
                        {"exclude_feed_in", options.exclude_feed_in},
                        {"min_annual_kwh", options.min_annual_kwh},
                        {"max_annual_kwh", options.max_annual_kwh ? Json(*options.max_annual_kwh) : Json()},
                        {"max_linked", options.most_linked},
                        {"seed", options.seed}}}});
  return summary;
}

}  // namespace

const std::vector<std::string>& peaks_entries() {
  static const std::vector<std::string> kEntries = {"customers.csv",  "fits.csv",     "clusters.csv",
                                                    "dendrogram.csv", "left_out.csv", "summary.json",
                                                    "report.html"};
  return kEntries;
}

Json write_peaks_folder(const std::filesystem::path& folder, const Layout& layout, const PeakAnalysis& result,
                        const PeakOptions& options, const Json& more) {
  write_peak_customers(folder, layout, result);
  write_duration_fits(folder, layout, result, options);
  write_peak_clusters(folder, result);
  LeftOutList left_out;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const PeakExclusion reason = result.customers[customer].exclusion;
    if (reason != PeakExclusion::kNone) left_out.emplace_back(customer, name_of(reason));
  }
  write_left_out(folder, layout.customers, left_out);
  Json summary = summarise(result, layout, options);
  summary.update(more);
  write_text(folder / "summary.json", to_text(summary));
  return summary;
}

}  // namespace slpforge
