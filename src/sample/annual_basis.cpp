#include "sample/annual_basis.hpp"

#include <algorithm>

namespace slpforge {

YearEstimates YearEstimates::of(const Panel& panel, std::span<const int> layers, const Model* mean,
                                double least_share) {
  return of(panel, layers, mean, least_share, total_by_year(panel, layers, mean));
}

YearEstimates YearEstimates::of(const Panel& panel, std::span<const int> layers, const Model* mean,
                                double least_share, const YearTotals& totals) {
  YearEstimates estimates{totals.annual_kwh(least_share), std::nullopt};
  if (mean != nullptr) estimates.part_years.emplace(panel, layers, totals, *mean, least_share);
  return estimates;
}

CustomerYears YearEstimates::for_model(const Forecaster& forecaster, std::span<const int> profile_of) const {
  return part_years ? part_years->adjust(kwh, forecaster, profile_of) : kwh;
}

AnnualBasis AnnualBasis::previous_year(const Panel& panel, std::span<const int> layers, const Model* mean,
                                       const YearTotals& totals, YearEstimates fallback) {
  YearEstimates earlier{totals.annual_kwh(0.0), std::nullopt};
  for (std::size_t at = 0; at < earlier.kwh.values().size(); ++at) {
    if (totals.share.values()[at] < kShareToScoreAlone) earlier.kwh.values()[at] = 0.0F;
  }
  if (mean != nullptr) earlier.part_years.emplace(panel, layers, totals, *mean, 0.0);
  return {std::move(fallback), std::move(earlier)};
}

void AnnualBasis::leave_out(int customer) {
  for (int year = 0; year < own.kwh.years(); ++year) {
    own.kwh(year, customer) = 0.0F;
    if (earlier) earlier->kwh(year, customer) = 0.0F;
  }
}

bool AnnualBasis::includes(int customer) const {
  bool has_any = latest_annual_kwh(own.kwh, customer) > 0.0;
  for (int year = 0; earlier && year + 1 < own.kwh.years(); ++year)
    has_any = has_any || earlier->kwh(year, customer) > 0.0F;
  return has_any;
}

CustomerYears AnnualBasis::for_model(const Forecaster& forecaster, std::span<const int> profile_of) const {
  CustomerYears annual = own.for_model(forecaster, profile_of);
  if (!earlier) return annual;
  const CustomerYears before = earlier->for_model(forecaster, profile_of);
  const auto customers = static_cast<int>(annual.values().size()) / annual.years();
  for (int customer = 0; customer < customers; ++customer) {
    const auto latest = static_cast<float>(latest_annual_kwh(annual, customer));
    for (int year = 0; year < annual.years(); ++year) {
      if (annual(year, customer) == 0.0F) annual(year, customer) = latest;
      if (year > 0 && before(year - 1, customer) > 0.0F) annual(year, customer) = before(year - 1, customer);
    }
  }
  return annual;
}

bool has_earlier_year(const Layout& layout, std::span<const int> known, std::span<const int> scored) {
  if (known.empty()) return false;
  const auto later = std::count_if(scored.begin(), scored.end(), [&](int layer) {
    return days_between(layout.date_of(known.front()), layout.date_of(layer)) >= 360;
  });
  return 2 * later > std::ssize(scored);
}

}  // namespace slpforge
