// Which columns of a weather table matter, and what their values are in.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/names.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

template <>
struct NamesOf<TemperatureUnit> {
  static constexpr std::array kNames = {"celsius", "fahrenheit", "kelvin", "tenths"};
};

struct WeatherColumns {
  /// The air's temperature or, failing that, its least and greatest, whose middle stands for it.
  std::vector<std::size_t> temperature;
  /// Global and horizontal.
  std::optional<std::size_t> irradiance;
  /// A zone, or else a station.
  std::optional<std::size_t> zone;
  bool zone_is_station = false;
};

/// By the meaning of the names. Refuses two columns that could equally be the temperature.
WeatherColumns find_weather_columns(const std::vector<std::string>& names, const std::string& file);

/// Numbers such as -999, which services write for a gap.
bool marks_a_gap(double value);

/// The unit that a column's name, or a line about it, mentions.
std::optional<TemperatureUnit> temperature_unit_in(std::string_view text);
/// The units in which values `hours` apart could be the weather. Several mean that it stays open.
std::vector<TemperatureUnit> possible_units(std::span<const double> values, double hours);
double to_celsius(double value, TemperatureUnit unit);
/// Within the records of inhabited places, with a margin.
inline bool can_be_celsius(double value) { return value >= -75.0 && value <= 58.0; }

/// What turns values of the unit that `text` mentions into W/m², where a row stands for `seconds`.
double irradiance_factor(std::string_view text, double seconds);

}  // namespace slpforge
