// Faults that show in one meter's daily totals.
#pragma once

#include <span>
#include <vector>

#include "sample/faults.hpp"

namespace slpforge {

/// A day on which a meter has half of its readings or more.
struct MeterDay {
  int day = 0;
  /// Of a slot.
  float mean = 0.0F;
  float least = 0.0F;
  float most = 0.0F;

  [[nodiscard]] bool is_constant() const { return least == most; }
  /// As a lived-in home is at any scale. An empty one reads zeros, or a steady standby.
  [[nodiscard]] bool is_lively() const { return least > 0.0F && most > 3.0F * least; }
  [[nodiscard]] bool is_zero() const { return least == 0.0F && most == 0.0F; }
};

/// What is usual among all meters.
struct UsualMeter {
  /// The median of their median days, and the spread of its logarithm. 0 if they are too few to tell.
  double level = 0.0;
  double spread = 0.0;
  /// Whether most have days on which the load changes. If not, a constant value is no sign of a fault.
  bool varies = true;
};

/// The median of the days with a load, or 0.
double median_level(std::span<const MeterDay> days);

/// Stuck values, lasting zeros, steps in level, and a level unlike all others. `days` are in order, and
/// `level` is their median_level().
std::vector<Fault> find_level_faults(int customer, std::span<const MeterDay> days, double level,
                                     const UsualMeter& usual);

/// The value that sorting would put at `place`. It changes their order.
double nth_least(std::span<double> values, std::size_t place);

double median_of(std::vector<double> values);

}  // namespace slpforge
