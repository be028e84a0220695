#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/panel.hpp"
#include "engine/scaling.hpp"

namespace slpforge {

/// For each customer, whether one of its readings in `layers` is no consumption, but a fault such as a
/// register's overflow: over a tenth of the median customer's year, and over a hundred times its own high
/// daily peaks. A large customer does not meet the second test, and a holiday home does not meet the first.
std::vector<std::uint8_t> find_spikes(const Panel& panel, std::span<const int> layers,
                                      const CustomerYears& annual_kwh);

/// The same for all of the panel's readings.
std::vector<std::uint8_t> find_spikes(const Panel& panel);

/// For a method that cannot look ahead: turns the one or two readings of a day that are over 1,000 kWh, and
/// over a hundred times all its others, into gaps. Returns how many.
int blank_spikes(std::span<float> day_kwh);

/// The reason in left_out.csv.
inline constexpr const char* kSpikeReason = "an absurd spike";

}  // namespace slpforge
