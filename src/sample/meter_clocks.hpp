// Clocks that are an hour or more off.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "kernels/scans.hpp"
#include "sample/faults.hpp"

namespace slpforge {

using kernels::kHalfHours;

/// A day's load in half hours, squeezed so that its high peaks do not rule it.
using DayOutline = std::array<float, kHalfHours>;

struct MeterWeek {
  int first_day = 0;
  int last_day = 0;
  bool is_summer_time = false;
  int days = 0;
  /// The sum over its days.
  DayOutline shape = {};
};

/// Finds a week from which the meter's day is the same as before but for a shift, or such a shift in summer
/// time.
std::optional<Fault> find_clock_change(int customer, std::span<const MeterWeek> weeks);

/// Whether a shift of an hour would set most of these mean days apart from all. Homes differ by an hour or
/// two anyway, so among them a clock that was always off cannot be seen.
bool keep_the_same_hours(std::span<const DayOutline> meters);

/// The hours by which a mean day comes later than those of the most alike `others`, if that is plain.
std::optional<int> shift_against_others(const DayOutline& own, std::span<const DayOutline> others);

}  // namespace slpforge
