// Which customer has which weather.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "weather/weather.hpp"

namespace slpforge {

/// Weather of just the zones that have customers.
struct ZonedWeather {
  Weather weather;
  /// For each customer, its place among those zones.
  std::vector<int> zone_of;
};

/// All that a user says of weather.
struct WeatherInput {
  /// It may be empty.
  Weather weather;
  /// By the customer's id.
  std::map<std::string, std::string> zones;

  /// Weather that names no zone serves all, as does a single zone those who name none. Refuses any other
  /// customer without weather.
  [[nodiscard]] ZonedWeather for_customers(std::span<const std::string> customers) const;
};

}  // namespace slpforge
