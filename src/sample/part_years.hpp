#pragma once

#include <span>

#include "model/forecaster.hpp"
#include "sample/annual.hpp"

namespace slpforge {

/// Moves annual consumptions from the mean profile to each customer's own.
///
/// A part year is first extended by the mean profile. For a home with electric heating that was read in
/// winter, this gives too much, and its own profile would then count its winter twice. Keeping each month's
/// coverage is enough to put that right without another pass over the readings.
/// The same step takes the weather out, so that the result is the consumption at normal weather.
class PartYears {
 public:
  /// `totals` were taken of `layers` with `mean`, and pooled up to `least_share`.
  PartYears(const Panel& panel, std::span<const int> layers, const YearTotals& totals, const Model& mean,
            double least_share);

  /// `profile_of` may be empty, or hold -1, for the profile of all.
  [[nodiscard]] CustomerYears adjust(const CustomerYears& annual_kwh, const Forecaster& forecaster,
                                     std::span<const int> profile_of) const;

 private:
  /// [profile][month from the first January]: the share of the annual consumption on that month's dates.
  [[nodiscard]] Matrix<double> monthly_shares(const Forecaster& forecaster, int zone) const;

  const Panel* panel_;
  int first_year_;
  int years_;
  double least_share_;
  /// Those of the layers that have readings.
  std::vector<Date> dates_;
  /// [own customer][month]: the part of the month's dates that was read.
  Matrix<float> coverage_;
  Matrix<double> mean_shares_;
};

}  // namespace slpforge
