// The one place where a model becomes a forecast.
#pragma once

#include <span>
#include <vector>

#include "model/model.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

/// The distinct curves that a model's profiles have in one day type. The many profiles of a vote have few.
struct TypeCurves {
  std::vector<int> curve_of_profile;
  std::vector<int> profile_of_curve;  ///< The first that has it.
};

/// A profile's share of the annual consumption is its day type's shape times its dynamization (Bock 2019,
/// equation 2.4), plus the correction for any weather that is known.
class Forecaster {
 public:
  /// Both must outlive it. Without weather, or a response to it, the forecast is at normal weather.
  explicit Forecaster(const Model& model, const KnownWeather* weather = nullptr);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const TypeCurves& curves(int type) const { return curves_[type]; }
  [[nodiscard]] int zones() const { return weather_ != nullptr ? weather_->zones() : 1; }
  [[nodiscard]] int zone_of(int customer) const {
    return weather_ != nullptr ? weather_->zone_of(customer) : 0;
  }

  /// In each slot of a date.
  [[nodiscard]] std::vector<double> shares(int profile, Date date, int zone = 0) const;
  /// The same in any weather, in the terms of one of the basis's zones. Null is normal weather.
  [[nodiscard]] std::vector<double> shares_in(const KnownWeather::Day* day, int profile, Date date,
                                              int normal_zone = 0) const;
  /// [curve][slot], for the distinct curves of the date's type.
  [[nodiscard]] Matrix<double> curve_shares(Date date, int zone = 0) const;
  /// For each profile, the sum over the date's slots.
  [[nodiscard]] std::vector<double> day_shares(Date date, int zone = 0) const;

 private:
  const Model& model_;
  const KnownWeather* weather_;
  std::vector<TypeCurves> curves_;
};

/// However mild the weather, this share of the normal load is left.
inline constexpr double kLeastOfNormal = 0.05;

}  // namespace slpforge
