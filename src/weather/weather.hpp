// The weather of all files together, hour by hour.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "weather/weather_file.hpp"

namespace slpforge {

/// Means of whole hours in UTC. NaN marks a gap that was too long to bridge.
struct HourlySeries {
  Instant start;
  std::vector<double> values;
  /// It runs straight from one day's mean to the next, and so lacks the daily cycle.
  bool is_daily = false;
  int bridged_hours = 0;

  [[nodiscard]] bool empty() const { return values.empty(); }
  [[nodiscard]] Instant middle_of(std::size_t hour) const {
    return start + std::chrono::minutes(60 * static_cast<long>(hour) + 30);
  }
  /// On the line between the middles of two hours. NaN if the series does not reach there.
  [[nodiscard]] double at(Instant instant) const;
  [[nodiscard]] int missing_hours() const;
};

struct ZoneWeather {
  /// Empty if the files name no zone.
  std::string name;
  HourlySeries celsius;
  HourlySeries irradiance;
};

struct Weather {
  /// In the order of their names.
  std::vector<ZoneWeather> zones;
  /// The user's, or else the first that a file gives.
  std::optional<Location> location;

  [[nodiscard]] bool empty() const { return zones.empty(); }
};

/// Joins years, quantities and zones, and bridges gaps of up to three days. Refuses files that give different
/// values for one time and zone.
Weather join_weather(std::span<const WeatherFile> files);

/// By how many hours the zone's daily cycle comes later than the sun would have it, if that is so many that
/// its stamps seem to be on another clock.
std::optional<double> shift_against_sun(const ZoneWeather& zone, Location location);

}  // namespace slpforge
