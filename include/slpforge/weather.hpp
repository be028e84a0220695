// What the settings of several commands say of weather.
#pragma once

namespace slpforge {

/// A place on the earth.
struct Location {
  double latitude = 0.0;   ///< In degrees north; south is negative.
  double longitude = 0.0;  ///< In degrees east; west is negative.
};

/// What a file's temperatures are in.
enum class TemperatureUnit {
  kCelsius,
  kFahrenheit,
  kKelvin,
  kTenths,  ///< Of a degree Celsius.
};

}  // namespace slpforge
