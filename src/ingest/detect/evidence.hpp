// What the values of channels show, whatever they are called.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "tables/units.hpp"

namespace slpforge {

struct Moment {
  int customer = 0;
  /// From 1970, and within an hour of the customer's clock.
  std::int64_t minute = 0;

  auto operator<=>(const Moment&) const = default;
};

/// The values of a channel in a table's first rows, in kWh or kW.
using Sample = std::map<Moment, double>;

/// What a register gains up to each moment.
Sample gains_of(const Sample& totals);

bool is_all_zero(const Sample& sample);
/// As a register does, for the first customer.
bool keeps_rising(const Sample& sample);
/// As no register does.
bool often_falls(const Sample& sample);

/// Nothing all night, and most around noon.
bool follows_the_sun(const Sample& sample);
bool is_active_at_night(const Sample& sample);

/// Whether two sets of channels have the same sums. Empty if they have too few moments in common to tell.
std::optional<bool> sums_agree(std::span<const Sample* const> a, std::span<const Sample* const> b);
/// Whether `a` is sometimes greater, so that it is no part of `b`. Empty as above.
std::optional<bool> exceeds(const Sample& a, const Sample& b);
/// No moment has energy in both, as with tariffs.
bool exclude_each_other(const Sample& a, const Sample& b);
bool share_a_customer(const Sample& a, const Sample& b);

/// Which end of its interval an energy is stamped at, if it equals the gains of the register beside it.
std::optional<Stamp> stamp_by_register(const Sample& energy, const Sample& totals);

}  // namespace slpforge
