#include "weather/daylight.hpp"

#include <fmt/format.h>

#include "weather/terms.hpp"

namespace slpforge {

Matrix<float> sun_elevations(const Layout& layout, Location location) {
  const TimeZone zone(layout.clock.timezone);
  Matrix<float> elevations(layout.layers(), layout.clock.slots);
  for (int layer = 0; layer < layout.layers(); ++layer) {
    int slot = 0;
    for (const Instant middle : slot_middles(zone, layout.date_of(layer), layout.clock.slots))
      elevations(layer, slot++) = static_cast<float>(sun_elevation(middle, location));
  }
  return elevations;
}

std::string night_warning(double share) {
  if (share < 0.03) return {};
  return fmt::format(
      "{:.0f} % of the feed-in comes at night. Unless it is from batteries or engines, the channels are "
      "swapped or the "
      "time zone is wrong. Check how the files were imported.",
      100.0 * share);
}

}  // namespace slpforge
