// What a store holds beside its offtake.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "slpforge/progress.hpp"
#include "store/layout.hpp"
#include "weather/sun.hpp"

namespace slpforge {

struct SeriesTotals {
  SeriesName name;
  /// Those with any energy in it.
  int customers = 0;
  std::int64_t readings = 0;
  double kwh = 0.0;
  /// Of the energy, while the sun is well under the horizon. 0 if the place is not known.
  double share_at_night = 0.0;
};

/// Of all series but the offtake. Warns of feed-in at night. Without a location, the time zone's city is
/// taken.
std::vector<SeriesTotals> total_other_series(const Source& source, std::optional<Location> location,
                                             Progress& progress);

/// The keys feed_in and registers.
Json summarise(const std::vector<SeriesTotals>& totals);
std::string describe_in_words(const std::vector<SeriesTotals>& totals);

}  // namespace slpforge
