#include "sample/population.hpp"

#include <algorithm>
#include <map>

#include "sample/annual_basis.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

std::optional<Exclusion> exclusion_of(const YearTotals& training, int customer, double least_days) {
  double kwh = 0.0;
  double days = 0.0;
  for (int year = 0; year < training.kwh.years(); ++year) {
    kwh += training.kwh(year, customer);
    days +=
        static_cast<double>(training.share(year, customer)) * days_in_year(training.kwh.first_year() + year);
  }
  if (days < least_days * (1.0 - 1e-4)) return Exclusion::kTooFewReadings;
  if (kwh < 0.0) return Exclusion::kNetExport;
  return kwh == 0.0 ? std::optional(Exclusion::kNoConsumption) : std::nullopt;
}

}  // namespace

Population find_population(const Panel& panel, const Split& split, const AnnualOptions& options,
                           bool seasonal_part_years, const ReferenceYear& year, std::vector<Fault> faults,
                           const std::vector<bool>& set_aside) {
  const Layout& layout = panel.layout();
  const std::vector<int> training = with_second_passes(layout, split.training);
  const YearTotals by_length = total_by_year(panel, training, nullptr);
  const bool is_given = options.source == AnnualSource::kFile;
  const double least_share = seasonal_part_years ? kShareToFitAlone : kShareToScoreAlone;
  CustomerYears annual =
      is_given ? annual_from_entries(layout, options.entries) : by_length.annual_kwh(least_share);

  std::vector<bool> is_out = set_aside;
  is_out.resize(layout.customers.size());
  std::map<int, bool> is_spoilt;
  for (const Fault& fault : faults) is_spoilt[fault.customer] |= fault.spoils_meter();
  Population population;
  population.faults = std::move(faults);
  const std::vector<std::uint8_t> spikes = find_spikes(panel, training, without(annual, is_out));
  const double least_days = std::min(7.0, static_cast<double>(split.training.size()) / 2.0);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (is_out[customer]) continue;
    std::optional<Exclusion> reason = exclusion_of(by_length, customer, least_days);
    if (const auto fault = is_spoilt.find(customer); fault != is_spoilt.end() && (fault->second || reason))
      reason = Exclusion::kFault;
    if (!reason && spikes[customer] != 0) reason = Exclusion::kSpike;
    if (!reason && latest_annual_kwh(annual, customer) == 0.0) reason = Exclusion::kNoAnnualConsumption;
    if (reason) population.left_out.push_back({customer, *reason});
    is_out[customer] = reason.has_value();
    population.included += reason ? 0 : 1;
  }
  if (population.included == 0) {
    refuse("No customer can be used; the first, {}, has {}. Check the readings{}.",
           quote(layout.customers[population.left_out[0].customer]), name_of(population.left_out[0].reason),
           options.source == AnnualSource::kFile ? " and the ids in `annual`" : "");
  }
  annual = without(annual, is_out);

  // The mean profile needs annual consumptions, and they need it. Two rounds settle both.
  for (int round = 0; round < 2 && !is_given; ++round) {
    population.mean = fit_baseline(panel, annual, split.training, year);
    if (!seasonal_part_years) break;
    population.totals = total_by_year(panel, training, &*population.mean);
    YearEstimates estimates =
        YearEstimates::of(panel, training, &*population.mean, least_share, *population.totals);
    annual = without(estimates.kwh, is_out);
    population.part_years = std::move(estimates.part_years);
  }
  population.training_kwh = annual;
  return population;
}

}  // namespace slpforge
