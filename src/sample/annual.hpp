#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "engine/scaling.hpp"
#include "model/model.hpp"
#include "slpforge/settings.hpp"
#include "tables/lists.hpp"

namespace slpforge {

template <>
struct NamesOf<AnnualSource> {
  static constexpr std::array kNames = {"same-year", "previous-year", "file"};
};

struct AnnualOptions {
  AnnualSource source = AnnualSource::kSameYear;
  /// For kFile. An entry without a year holds for all years.
  std::vector<CustomerEntry> entries;
};

/// A year of which a smaller share was read is pooled with its neighbours. A fit needs more than a score: if
/// two half years each had their own consumption, the step between them would pass for a season.
inline constexpr double kShareToScoreAlone = 0.1;
inline constexpr double kShareToFitAlone = 0.7;

/// What each customer read in each calendar year, and what share of a year's consumption falls in those
/// slots.
struct YearTotals {
  CustomerYears kwh;
  CustomerYears share;

  /// The share again, as [own customer][month from the first January], for this rank's customers.
  Matrix<float> monthly_share;

  /// kWh over share, or 0 where that is not positive.
  [[nodiscard]] CustomerYears annual_kwh(double least_share = kShareToScoreAlone) const;
};

/// The first and last of the years that a year's consumption is estimated from: as many on either side as it
/// takes for their `shares` to reach `least_share`.
std::pair<int, int> pooled_years(int year, std::span<const double> shares, double least_share);

/// The shares are those of the model's profile of all customers or, with no model, equal in every slot, which
/// overstates a customer who joined in November.
YearTotals total_by_year(const Panel& panel, std::span<const int> layers, const Model* mean);

/// 0 for a customer that is not listed. A year that is not listed takes the latest one before it, or else the
/// first.
CustomerYears annual_from_entries(const Layout& layout, std::span<const CustomerEntry> entries);

/// The value of the latest year that has one, or 0.
double latest_annual_kwh(const CustomerYears& annual_kwh, int customer);

std::vector<int> all_layers(const Layout& layout);

/// With 0 for the customers that are marked.
CustomerYears without(CustomerYears annual_kwh, const std::vector<bool>& marks);

/// The latest value of each customer.
std::vector<double> latest_of_all(const CustomerYears& annual_kwh, const Layout& layout);

}  // namespace slpforge
