// Invented weather of a temperate climate.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "calendar/date.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

/// It depends on the seed, the zone and the moment alone.
class SyntheticWeather {
 public:
  /// The sun is that of the zone's city.
  SyntheticWeather(std::uint64_t seed, const std::string& zone);

  [[nodiscard]] double celsius(Instant instant) const;
  [[nodiscard]] Location location() const { return location_; }
  /// In W/m².
  [[nodiscard]] double irradiance(Instant instant) const;
  /// The temperature that a building feels: the mean of now and of the last two days.
  [[nodiscard]] double felt_celsius(Instant instant) const;
  /// Writes timestamp,temperature,irradiance for each hour from ten years before `from`, for normal weather,
  /// to `to`.
  void write(const std::filesystem::path& path, Date from, Date to) const;

 private:
  /// Of mean 0 and deviation about 1, changing over `days`.
  [[nodiscard]] double spell(int stream, double days, Instant instant) const;

  std::uint64_t seed_;
  Location location_;
};

}  // namespace slpforge
