// The one place where a model becomes a forecast.
#pragma once

#include <span>
#include <vector>

#include "model/model.hpp"

namespace slpforge {

/// The distinct curves that a model's profiles have in one day type. The many profiles of a vote have few.
struct TypeCurves {
  std::vector<int> curve_of_profile;
  std::vector<int> profile_of_curve;  ///< The first that has it.
};

/// A profile's share of the annual consumption is its day type's shape times its dynamization (Bock 2019,
/// equation 2.4).
class Forecaster {
 public:
  /// The model must outlive it.
  explicit Forecaster(const Model& model);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const TypeCurves& curves(int type) const { return curves_[type]; }

  /// In each slot of a date.
  [[nodiscard]] std::vector<double> shares(int profile, Date date) const;
  /// [curve][slot], for the distinct curves of the date's type.
  [[nodiscard]] Matrix<double> curve_shares(Date date) const;
  /// For each profile, the sum over the date's slots.
  [[nodiscard]] std::vector<double> day_shares(Date date) const;

 private:
  const Model& model_;
  std::vector<TypeCurves> curves_;
};

}  // namespace slpforge
