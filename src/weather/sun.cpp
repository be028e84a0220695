#include "weather/sun.hpp"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numbers>

#include "base/text.hpp"

namespace slpforge {
namespace {

constexpr double kRadians = std::numbers::pi / 180.0;

/// ISO 6709: a sign, degrees of `digits` digits, minutes, and perhaps seconds, which are dropped.
double degrees_in(std::string_view text, std::size_t digits) {
  const auto part = [&](std::size_t at, std::size_t size) {
    return at < text.size() ? parse_double(text.substr(at, size)).value_or(0.0) : 0.0;
  };
  const double degrees = part(1, digits) + part(1 + digits, 2) / 60.0;
  return std::round(10.0 * (text.starts_with('-') ? -degrees : degrees)) / 10.0;
}

}  // namespace

double sun_elevation(Instant instant, Location location) {
  // The Astronomical Almanac's formulas of low precision, in days from noon on 1 January 2000.
  const double days =
      std::chrono::duration<double, Days::period>(instant - make_date(2000, 1, 1)).count() - 0.5;
  const double anomaly = (357.528 + 0.9856003 * days) * kRadians;
  const double longitude =
      (280.460 + 0.9856474 * days + 1.915 * std::sin(anomaly) + 0.020 * std::sin(2.0 * anomaly)) * kRadians;
  const double tilt = 23.439 * kRadians;
  const double ascension = std::atan2(std::cos(tilt) * std::sin(longitude), std::cos(longitude));
  const double declination = std::asin(std::sin(tilt) * std::sin(longitude));
  const double hour_angle =
      (280.46061837 + 360.98564736629 * days + location.longitude) * kRadians - ascension;
  const double latitude = location.latitude * kRadians;
  return std::asin(std::sin(latitude) * std::sin(declination) +
                   std::cos(latitude) * std::cos(declination) * std::cos(hour_angle)) /
         kRadians;
}

double solar_hour(Instant instant, Location location) {
  const std::chrono::duration<double, std::ratio<3600>> hours = instant - std::chrono::floor<Days>(instant);
  return std::fmod(hours.count() + location.longitude / 15.0 + 24.0, 24.0);
}

std::optional<Location> location_of_zone(const std::string& timezone) {
  const char* folder = std::getenv("TZDIR");
  std::ifstream table(std::filesystem::path(folder != nullptr ? folder : "/usr/share/zoneinfo") / "zone.tab");
  for (std::string line; std::getline(table, line);) {
    const std::vector<std::string_view> cells = split(line, "\t");
    if (line.starts_with('#') || cells.size() < 3 || cells[2] != timezone) continue;
    const std::size_t east = cells[1].find_first_of("+-", 1);
    if (east != std::string_view::npos)
      return Location{degrees_in(cells[1], 2), degrees_in(cells[1].substr(east), 3)};
  }
  return std::nullopt;
}

}  // namespace slpforge
