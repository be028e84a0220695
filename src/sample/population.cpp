#include "sample/population.hpp"

#include <algorithm>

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
  const std::vector<int> known = options.source == AnnualSource::kSameYear ? all_layers(layout) : training;
  const YearTotals by_length = total_by_year(panel, training, nullptr);

  CustomerYears annual;
  if (options.source == AnnualSource::kFile) {
    annual = annual_from_entries(layout, options.entries);
  } else {
    annual =
        (known.size() == training.size() ? by_length : total_by_year(panel, known, nullptr)).annual_kwh();
  }
  Population population;
  const std::vector<std::uint8_t> spikes = find_spikes(panel, known, annual);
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
  std::optional<Model> mean;
  for (int round = 0; round < 2 && seasonal_part_years && options.source != AnnualSource::kFile; ++round) {
    mean = fit_baseline(panel, annual, split.training, year);
    const YearTotals totals = total_by_year(panel, known, &*mean);
    annual = without(totals.annual_kwh(), population.left_out);
    if (options.source == AnnualSource::kSameYear) population.part_years.emplace(panel, totals, *mean);
  }
  population.training_kwh = annual;
  if (options.source == AnnualSource::kPreviousYear) {
    annual =
        without(shift_by_a_year(total_by_year(panel, all_layers(layout), mean ? &*mean : nullptr), annual),
                population.left_out);
  }
  population.test_kwh = annual;
  return population;
}

}  // namespace slpforge
