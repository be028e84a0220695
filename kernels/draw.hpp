// Drawing a row by its mass, in any order of tiles. CUDA sources include this header, so it is C++17.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "kernels/fixed_point.hpp"
#include "kernels/philox.hpp"
#include "kernels/tiles.hpp"

namespace slpforge::kernels {

/// What a draw holds while no row has any mass.
inline constexpr std::int64_t kNoTicket = INT64_MAX;

/// Two numbers in (0, 1) that depend on `key` and `counter` alone.
struct UniformPair {
  double first;
  double second;
};

SLPFORGE_ANYWHERE inline UniformPair uniform_pair(std::uint64_t key, std::uint64_t counter) {
  const PhiloxWords bits = philox(key, counter, 0);
  return {(bits.first + 0.5) * 0x1p-32, (bits.second + 0.5) * 0x1p-32};
}

/// A tile's entry in a race that each row wins with a chance proportional to its mass: the tile waits an
/// exponential time at the rate of its total mass, and names one of its rows. The lowest ticket wins.
SLPFORGE_ANYWHERE inline std::int64_t tile_ticket(const double* masses, std::uint32_t tile_id,
                                                  std::uint64_t key) {
  double total = 0.0;
  for (int lane = 0; lane < kLanes; ++lane) total += masses[lane];
  if (total <= 0.0) return kNoTicket;

  const UniformPair random = uniform_pair(key, tile_id);
  double left = random.first * total;
  std::uint32_t chosen = 0;
  for (std::uint32_t lane = 0; lane < kLanes && left >= 0.0; ++lane) {
    if (masses[lane] > 0.0) chosen = lane;
    left -= masses[lane];
  }
  // The high bits of a positive double keep its order and its range.
  const double wait = -log(random.second) / total;
  std::uint64_t bits = 0;
  memcpy(&bits, &wait, sizeof bits);
  return static_cast<std::int64_t>((bits >> kRowIdBits << kRowIdBits) | (RowId{tile_id} * kLanes + chosen));
}

inline RowId ticket_row(std::int64_t ticket) { return static_cast<RowId>(ticket) % (RowId{1} << kRowIdBits); }

}  // namespace slpforge::kernels
