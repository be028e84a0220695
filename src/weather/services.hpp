// What the downloads of weather services mean, and do not say.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "tables/series_table.hpp"
#include "weather/weather_file.hpp"

namespace slpforge {

/// How a stamp relates to its value.
enum class Sampling { kMeanFromStamp, kMeanToStamp, kSpot };

struct Conventions {
  std::string source = "table";
  StatedClock clock = StatedClock::kNone;
  /// From UTC, for the whole file.
  std::optional<std::chrono::seconds> offset;
  Sampling temperature = Sampling::kMeanFromStamp;
  Sampling irradiance = Sampling::kMeanFromStamp;
  std::optional<TemperatureUnit> unit;
  /// For a service that packs quality marks into the cell. It gives NaN for a value that is not to be used.
  double (*read_temperature)(std::string_view cell) = nullptr;
  std::optional<Location> location;
};

/// Those of the service that the table's header is from, or else our own.
Conventions conventions_of(const SeriesTable& table);

/// EnergyPlus's format has no header of column names. `reader` stands on the line LOCATION.
WeatherFile read_epw(CsvReader& reader);

}  // namespace slpforge
