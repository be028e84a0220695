// The layout of readings in memory. CUDA sources include this header, so it is C++17.
#pragma once

#include <cstdint>

namespace slpforge::kernels {

/// Customers in a block. A tile is one block on one date, as [slot][lane], with NaN for no reading.
inline constexpr int kLanes = 64;

/// Tiles whose floating-point sums are added before they become fixed point.
inline constexpr int kBatchTiles = 8;

/// The exponential metric caps scale |d| here, so that a day's distance fits a float.
inline constexpr float kMaxExponent = 80.0F;

/// Names a customer-day among all of a run: its tile's id times kLanes, plus its lane.
using RowId = std::uint64_t;
/// A draw packs a row's id beside a time, so ids are this short.
inline constexpr unsigned kRowIdBits = 36;

/// A tile as a member of a row list. Its rows are reading * factor * the lane's scale.
struct TileRef {
  std::int32_t tile = 0;   ///< Position in the readings that the back end holds.
  std::uint32_t id = 0;    ///< The same on any number of ranks.
  std::int32_t day = 0;    ///< Position among the list's days.
  std::int32_t lanes = 0;  ///< Row of the list's scale and weight tables.
  float factor = 1.0F;
};

/// Consecutive tiles of a row list that have one block and one set.
struct Segment {
  std::int32_t first = 0;
  std::int32_t count = 0;
  std::int32_t set = 0;
};

}  // namespace slpforge::kernels
