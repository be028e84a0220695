#pragma once

#include <array>
#include <optional>
#include <string>

#include "base/names.hpp"
#include "slpforge/import.hpp"
#include "store/layout.hpp"
#include "tables/timestamps.hpp"
#include "tables/units.hpp"

namespace slpforge {

enum class Role {
  kUnknown,
  kTime,
  kId,
  kChannel,
  kUnit,
  kFactor,
  kEnergy,
  kPower,
  kRegister,
  kQuality,
  kPrice,
  kOther
};

template <>
struct NamesOf<Role> {
  static constexpr std::array kNames = {"unknown", "time",  "id",       "channel", "unit",  "factor",
                                        "energy",  "power", "register", "quality", "price", "other"};
};
inline bool holds_readings(Role role) {
  return role == Role::kEnergy || role == Role::kPower || role == Role::kRegister;
}

/// What a column of a meter table is taken to be. It is also a line of a mapping file.
struct ColumnRole {
  /// Its header, or its number from 1 if the header is empty or not its own.
  std::string column;
  Role role = Role::kUnknown;
  std::string why = {};
  // For readings.
  std::optional<Unit> unit = {};
  /// Empty where the rows' channels tell.
  std::optional<Flow> flow = {};
  /// Where each customer has a column.
  std::string customer = {};
  // For times.
  std::optional<Stamp> stamp = {};
  DateOrder date_order = DateOrder::kAuto;
};

}  // namespace slpforge
