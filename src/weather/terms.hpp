// The quantities that load responds to: functions of temperature, irradiance and the sun.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "base/names.hpp"
#include "calendar/time_zone.hpp"
#include "store/layout.hpp"
#include "weather/weather.hpp"

namespace slpforge {

/// A row of weather_terms.csv. Its input is smoothed, then limited, and then put into its function.
struct WeatherTerm {
  enum class Input { kTemperature, kIrradiance, kSunElevation, kSummerTime };
  enum class Function {
    kBelow,  ///< width ln(1 + exp((threshold - x) / width)): degrees below the threshold, with a round corner
    kAbove,  ///< The same for x - threshold.
    kRoot,   ///< sqrt(x / width)
    kDecay,  ///< exp(-x / width)
    kLinear,  ///< x / width
    kStep,    ///< 1 / (1 + exp((threshold - x) / width))
  };

  std::string name;
  Input input = Input::kTemperature;
  double half_life_hours = 0.0;
  Function function = Function::kLinear;
  double threshold = 0.0;
  double width = 1.0;
  double lowest = -100.0;
  double highest = 2000.0;
  /// It was fitted to daily means, so finer weather is averaged over each day first.
  bool is_of_daily_means = false;

  [[nodiscard]] double value(double smoothed) const;
  /// The others follow from the date and the place.
  [[nodiscard]] bool is_measured() const { return input <= Input::kIrradiance; }
};
template <>
struct NamesOf<WeatherTerm::Input> {
  static constexpr std::array kNames = {"temperature", "irradiance", "sun_elevation", "summer_time"};
};
template <>
struct NamesOf<WeatherTerm::Function> {
  static constexpr std::array kNames = {"below", "above", "root", "decay", "linear", "step"};
};

std::vector<WeatherTerm> temperature_terms(bool of_daily_means);
std::vector<WeatherTerm> irradiance_terms(bool of_daily_means);
/// The temperature and any irradiance as they are, for a model of feed-in.
std::vector<WeatherTerm> plain_terms(bool with_irradiance);
/// Summer time and, with a location, daylight.
std::vector<WeatherTerm> daylight_terms(bool has_location);

/// The middles of a date's slots. A slot that the clocks skip is taken by the clock before the change.
std::vector<Instant> slot_middles(const TimeZone& zone, Date date, int slots);
/// [day][slot] on the local clock, with NaN where the series has no value.
Matrix<double> by_slot(const HourlySeries& series, const Clock& clock, Date from, Date to);
/// Each day's mean at its noon, and straight lines between.
Matrix<double> from_daily_means(const Matrix<double>& slots);
/// Slot after slot, moves part of the way to the new value. It starts at the mean of the first 24 hours, and
/// so again after a gap.
Matrix<double> smoothed(Matrix<double> slots, double half_life_hours);

/// [term][slot], for terms that are not measured.
Matrix<float> daylight_on(std::span<const WeatherTerm> terms, const TimeZone& zone, int slots,
                          Location location, Date date);

}  // namespace slpforge
