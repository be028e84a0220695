// Normal weather: the mean of each term over many years.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "weather/terms.hpp"

namespace slpforge {

/// Days of the year count from 0 as in a leap year, so that each date has the same number in every year.
inline constexpr int kNormalDays = 366;
int normal_day_of(Date date);

struct NormalWeather {
  std::string zone;
  /// [day of the year][slot]. The irradiance is empty if no term needs it.
  Matrix<double> celsius;
  Matrix<double> irradiance;
  /// The same for each measured term. The terms bend, so their means are not those of the mean temperature.
  std::vector<Matrix<double>> terms;
};

/// What a correction for actual weather is stated in, whatever the profile.
struct WeatherBasis {
  /// The measured ones come first.
  std::vector<WeatherTerm> terms;
  std::optional<Location> location;
  /// Empty if no term is measured.
  std::vector<NormalWeather> zones;

  [[nodiscard]] std::size_t measured() const;
  [[nodiscard]] std::span<const WeatherTerm> daylight() const { return std::span(terms).subspan(measured()); }
  [[nodiscard]] bool uses(WeatherTerm::Input input) const;
};

/// A response goes on in a straight line for this many degrees beyond those that were seen, and then stays.
inline constexpr double kDegreesBeyond = 5.0;

/// That of feed-in has plain_terms().
enum class BasisFor { kLoad, kFeedIn };

/// The terms that this weather allows, limited to a little beyond what the training days saw, and their
/// normal values. Those come from up to 30 years that end with the training, so no later weather is known in
/// advance. The weather may be empty. Refuses weather that misses over a fifth of the training days.
WeatherBasis make_basis(const Weather& weather, std::optional<Location> location, const Clock& clock,
                        std::span<const Date> training, BasisFor purpose = BasisFor::kLoad);

/// The mean of each day of the year and slot, as a smooth curve through the year. `values` are [day][slot]
/// from `first`, and may hold NaN.
Matrix<double> yearly_mean(const Matrix<double>& values, Date first);

}  // namespace slpforge
