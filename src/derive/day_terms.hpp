// What explains a day's load: the calendar, the daylight and the weather.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

/// How freely the season's higher harmonics and the weather may be fitted, as multiples of their terms' usual
/// sizes.
struct Freedom {
  double season = 1.0;
  double weather = 1.0;
};

/// What is expected of a term's coefficient, where the mean load is 1.
struct TermPrior {
  /// Its size. A ridge penalty falls with the square of this.
  double size = 1.0;
  /// How alike it is in neighbouring half hours.
  double stiffness = 10.0;
};

/// The weather of a group of customers: that of the zones, mixed by the group's consumption in each.
struct WeatherMix {
  const WeatherBasis& basis;
  /// Null for normal weather, which also stands in on days that are not known.
  const KnownWeather* known = nullptr;
  std::vector<double> zone_shares;
};

/// The terms of some days: those of the calendar, then those of the basis, and then the basis's again, times
/// how free the day is.
class DayTerms {
 public:
  DayTerms(std::span<const Date> dates, const Clock& clock, int harmonics, const WeatherMix& weather);

  [[nodiscard]] std::size_t days() const { return calendar_.rows(); }
  [[nodiscard]] std::size_t slots() const { return by_slot_[0].columns(); }
  [[nodiscard]] std::size_t size() const { return calendar_.columns() + 2 * by_slot_[0].rows(); }
  [[nodiscard]] std::vector<TermPrior> priors(Freedom freedom) const;
  /// [day][term]
  [[nodiscard]] Matrix<double> in_slot(std::size_t slot) const;
  /// The basis's, as [term][slot].
  [[nodiscard]] const Matrix<float>& weather_on(std::size_t day) const { return by_slot_[day]; }

  /// Adds each term times `values` to `sums`, which are [term][slot].
  void add_moments(std::size_t day, std::span<const double> values, Matrix<double>& sums) const;
  /// [day][slot], from coefficients as [term][slot].
  [[nodiscard]] Matrix<double> predict(const Matrix<double>& coefficients) const;
  /// What the basis's terms are multiplied by on a workday or on a free day, as [term][slot].
  [[nodiscard]] Matrix<double> weather_coefficients(const Matrix<double>& coefficients, bool is_free) const;

 private:
  const WeatherBasis& basis_;
  int harmonics_;
  Matrix<double> calendar_;
  std::vector<Matrix<float>> by_slot_;
  std::vector<double> freeness_;
};

inline constexpr int kSeasonHarmonics = 8;

}  // namespace slpforge
