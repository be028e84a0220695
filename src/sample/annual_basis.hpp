// The annual consumption that a scored forecast is scaled by.
#pragma once

#include <optional>
#include <span>

#include "sample/part_years.hpp"

namespace slpforge {

/// Annual consumptions as the readings of some days give them, or as they were given.
struct YearEstimates {
  /// By the mean profile, or by length.
  CustomerYears kwh;
  /// Set where each model extends a part year by the customer's own profile, and takes the weather out.
  std::optional<PartYears> part_years;

  /// A year of which under `least_share` was read is pooled with its neighbours. Without `mean`, a part year
  /// is extended by its length.
  static YearEstimates of(const Panel& panel, std::span<const int> layers, const Model* mean,
                          double least_share);
  /// The same from the totals of those layers with that `mean`.
  static YearEstimates of(const Panel& panel, std::span<const int> layers, const Model* mean,
                          double least_share, const YearTotals& totals);

  [[nodiscard]] CustomerYears for_model(const Forecaster& forecaster, std::span<const int> profile_of) const;
};

struct AnnualBasis {
  YearEstimates own;
  /// For a market's view: each year takes the one before it from these, where there is one.
  std::optional<YearEstimates> earlier = {};

  /// From the readings of `layers` in the year before, or else from `fallback`. `totals` are theirs.
  static AnnualBasis previous_year(const Panel& panel, std::span<const int> layers, const Model* mean,
                                   const YearTotals& totals, YearEstimates fallback);

  /// The customer is then not scored.
  void leave_out(int customer);
  [[nodiscard]] bool includes(int customer) const;
  [[nodiscard]] CustomerYears for_model(const Forecaster& forecaster, std::span<const int> profile_of) const;
};

/// Whether most of the `scored` days lie a year or more after the first of the `known` ones.
bool has_earlier_year(const Layout& layout, std::span<const int> known, std::span<const int> scored);

}  // namespace slpforge
