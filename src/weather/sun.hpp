// Where the sun stands.
#pragma once

#include <optional>
#include <string>

#include "calendar/date.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

/// In degrees above the horizon, without refraction. Good to about 0.1° in this century.
double sun_elevation(Instant instant, Location location);
/// The hours since the mean sun's midnight, from 0 to 24.
double solar_hour(Instant instant, Location location);

/// The city that a zone of the tz database is named after. Empty for a zone such as UTC.
std::optional<Location> location_of_zone(const std::string& timezone);

}  // namespace slpforge
