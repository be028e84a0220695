// One weather file, as it was taken.
#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "calendar/date.hpp"
#include "slpforge/weather.hpp"
#include "tables/table_style.hpp"

namespace slpforge {

/// A spot reading, or an interval's mean at the interval's middle.
struct Observation {
  Instant time;
  double value = 0.0;
};

struct ZoneObservations {
  std::vector<Observation> celsius;
  std::vector<Observation> irradiance;  ///< In W/m².
};

struct WeatherFile {
  std::string name;
  /// The service whose download it is, or "table".
  std::string source = "table";
  /// The columns, units and clock that were found, in words.
  std::vector<std::string> reading;
  /// By the zone's name, which is empty if the file names none.
  std::map<std::string, ZoneObservations> zones;
  /// The station, if the file has one alone and no zone.
  std::string station;
  /// Between its rows.
  std::chrono::seconds step{};
  /// Of the first and the last value, on the readings' clock or else on the file's own.
  Date first_date;
  Date last_date;
  std::optional<Location> location;
  /// Its months are of different years, so it is the weather of no period.
  bool is_typical_year = false;

  [[nodiscard]] bool is_daily() const { return step >= std::chrono::hours(23); }
};

struct WeatherReading {
  /// That of the readings. Empty if there are none.
  std::string timezone;
  /// That of stamps without an offset, if the user has named one.
  std::string file_timezone;
  std::optional<TemperatureUnit> unit;
  TableStyle style;
};

/// Refuses a file without a temperature or an irradiance, a unit that stays open, and values that cannot be
/// weather.
WeatherFile read_weather_file(const std::filesystem::path& path, const WeatherReading& reading);

}  // namespace slpforge
