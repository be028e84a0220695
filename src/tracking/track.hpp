#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "tracking/track_state.hpp"

namespace slpforge {

/// A customer's largest reading in a slot.
struct GivenPeak {
  std::string customer;
  double kwh = 0.0;
};

struct TrackReport {
  int new_days = 0;
  int repeated_days = 0;
  /// Before the state's last day, and not as it saw them. They are passed over, as every later day rests on
  /// them.
  std::vector<Date> late_days;
  /// Customer-days with some readings, but too few.
  std::int64_t gappy_rows = 0;
  /// Absurd readings, which are taken for gaps, and the first customer in the store that has one.
  std::int64_t spikes = 0;
  std::string spike_customer;
};

/// Tracks the source's days that lie after the state's last. Every rank passes the same state, and gets the
/// same back. A customer with no peak, given or saved, takes that of its first day with consumption.
TrackReport track(TrackState& state, const Source& source, std::span<const GivenPeak> peaks,
                  const Engine& engine);

}  // namespace slpforge
