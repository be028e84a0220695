// The units and stamps of meter values.
#pragma once

#include <array>

#include "base/names.hpp"
#include "slpforge/import.hpp"

namespace slpforge {

template <>
struct NamesOf<Unit> {
  static constexpr std::array kNames = {"kWh", "Wh", "MWh", "kW", "W", "MW"};
};
template <>
struct NamesOf<Stamp> {
  static constexpr std::array kNames = {"start", "end"};
};

inline bool is_power(Unit unit) { return unit >= Unit::kKilowatts; }
/// What turns a value into kWh or kW.
inline double to_kilo(Unit unit) { return std::array{1.0, 1e-3, 1e3}[static_cast<std::size_t>(unit) % 3]; }

}  // namespace slpforge
