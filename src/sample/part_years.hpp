#pragma once

#include <span>

#include "sample/annual.hpp"

namespace slpforge {

/// Moves annual consumptions from the mean profile to each customer's own.
///
/// A part year is first extended by the mean profile. For a home with electric heating that was read in
/// winter, this gives too much, and its own profile would then count its winter twice. Keeping each month's
/// coverage is enough to put that right without another pass over the readings.
class PartYears {
 public:
  /// `totals` were taken with `mean`.
  PartYears(const Panel& panel, const YearTotals& totals, const Model& mean);

  /// `profile_of` may be empty, or hold -1, for the profile of all.
  [[nodiscard]] CustomerYears adjust(const CustomerYears& annual_kwh, const Model& model,
                                     std::span<const int> profile_of) const;

 private:
  /// [profile][month from the first January]: its share of the annual consumption.
  [[nodiscard]] Matrix<double> monthly_shares(const Model& model) const;

  const Panel* panel_;
  int first_year_;
  int years_;
  /// [own customer][month]: the part of the month that was read.
  Matrix<float> coverage_;
  Matrix<double> mean_shares_;
};

}  // namespace slpforge
