// A ridge regression of the load for each slot, with neighbouring slots tied together.
#pragma once

#include <span>

#include "base/linear_algebra.hpp"
#include "derive/day_terms.hpp"

namespace slpforge {

/// It is linear in the load, and its equations do not depend on the load. So they are solved once for all
/// groups of customers, and the groups' fits add up to the fit of their sum.
class LoadRegression {
 public:
  /// `weights` are [day][slot], with a mean of about 1. The terms must outlive it.
  LoadRegression(const DayTerms& terms, Matrix<double> weights, Freedom freedom);

  /// The coefficients as [term][slot], from curves as [day][slot].
  [[nodiscard]] Matrix<double> fit(const Matrix<double>& curves) const;

 private:
  const DayTerms& terms_;
  Matrix<double> weights_;
  std::vector<TermPrior> priors_;
  ChainedEquations equations_;
};

/// `weights`, lowered for days that lie far further from the regression than the others do. Where no weather
/// explains it, one heat wave would otherwise become the season.
Matrix<double> without_outliers(const DayTerms& terms, Matrix<double> weights, Freedom freedom,
                                const Matrix<double>& curves);

/// From how well the days' mean loads are foretold in held-out blocks of four weeks. Weather that foretells
/// next to nothing gets no freedom.
Freedom choose_freedom(const DayTerms& terms, std::span<const Date> dates, const Matrix<double>& curves,
                       const Matrix<double>& weights, bool has_weather);

}  // namespace slpforge
