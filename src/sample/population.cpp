#include "sample/population.hpp"

#include <algorithm>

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

CustomerYears without(CustomerYears annual_kwh, const std::vector<LeftOut>& left_out) {
  for (const LeftOut& one : left_out) {
    for (int year = 0; year < annual_kwh.years(); ++year) annual_kwh(year, one.customer) = 0.0F;
  }
  return annual_kwh;
}

}  // namespace

Population find_population(const Panel& panel, const Split& split, const AnnualOptions& options,
                           bool seasonal_part_years, const ReferenceYear& year) {
  const Layout& layout = panel.layout();
  const std::vector<int> training = with_second_passes(layout, split.training);
  const YearTotals by_length = total_by_year(panel, training, nullptr);
  const bool is_given = options.source == AnnualSource::kFile;
  const double least_share = seasonal_part_years ? kShareToFitAlone : kShareToScoreAlone;
  CustomerYears annual =
      is_given ? annual_from_entries(layout, options.entries) : by_length.annual_kwh(least_share);

  Population population;
  const std::vector<std::uint8_t> spikes = find_spikes(panel, training, annual);
  const double least_days = std::min(7.0, static_cast<double>(split.training.size()) / 2.0);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    std::optional<Exclusion> reason = exclusion_of(by_length, customer, least_days);
    if (!reason && spikes[customer] != 0) reason = Exclusion::kSpike;
    if (!reason && latest_annual_kwh(annual, customer) == 0.0) reason = Exclusion::kNoAnnualConsumption;
    if (reason) population.left_out.push_back({customer, *reason});
  }
  population.included = layout.customer_count() - static_cast<int>(population.left_out.size());
  if (population.included == 0) {
    refuse("No customer can be used; the first, {}, has {}. Check the readings{}.",
           quote(layout.customers[0]), name_of(population.left_out[0].reason),
           options.source == AnnualSource::kFile ? " and the ids in `annual`" : "");
  }
  annual = without(annual, population.left_out);

  // The mean profile needs annual consumptions, and they need it. Two rounds settle both.
  for (int round = 0; round < 2 && !is_given; ++round) {
    population.mean = fit_baseline(panel, annual, split.training, year);
    if (!seasonal_part_years) break;
    YearEstimates estimates = YearEstimates::of(panel, training, &*population.mean, least_share);
    annual = without(estimates.kwh, population.left_out);
    population.part_years = std::move(estimates.part_years);
  }
  population.training_kwh = annual;
  return population;
}

}  // namespace slpforge
