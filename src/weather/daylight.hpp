// Day and night in a store's slots.
#pragma once

#include <string>

#include "base/matrix.hpp"
#include "store/layout.hpp"
#include "weather/sun.hpp"

namespace slpforge {

/// In degrees, at the middle of each slot, as [layer][slot].
Matrix<float> sun_elevations(const Layout& layout, Location location);

/// Under this no panel gives anything, even at the end of an hour's slot or some way from the place.
inline constexpr float kNightElevation = -8.0F;

/// For the share of the feed-in that comes then. Empty if it is small.
std::string night_warning(double share);

}  // namespace slpforge
