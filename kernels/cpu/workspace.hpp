#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/backend.hpp"

namespace slpforge::kernels::cpu {

/// Floats, aligned for any vector target, that are kept from pass to pass.
class Buffer {
 public:
  /// Makes room for `size` values. What the buffer held may be lost.
  void reserve(std::size_t size) {
    if (size <= size_) return;
    values_ = hwy::AllocateAligned<float>(size);
    size_ = size;
  }
  [[nodiscard]] float* get() const { return values_.get(); }

 private:
  hwy::AlignedFreeUniquePtr<float[]> values_;
  std::size_t size_ = 0;
};

struct Gap {
  std::uint16_t slot;
  std::uint16_t lane;
};

/// A tile in a thread's cache, scaled and with its gaps set to 0. All problems of a pass share it.
struct StagedTile {
  /// [slot][lane]. It is `copy`, or the tile itself if that has no gaps and needs no scaling.
  const float* values = nullptr;
  Buffer copy;
  /// For each slot, a bit for each lane that has a gap and counts. Written only if `has_gaps`.
  std::vector<std::uint64_t> gap_bits;
  /// The same as a list, if they are few enough to be corrected for one by one. Otherwise empty.
  std::vector<Gap> few_gaps;
  Buffer presence;  ///< [slot][lane], 1 or 0. Written only by presence_of().
  Buffer grown;     ///< [slot][lane], exp(scale x) - 1. Written only if `factored`.
  Buffer shrunk;    ///< [slot][lane], exp(-scale x). Written only if `factored`.
  alignas(64) std::array<float, kLanes> weight{};      ///< 0 for a row that is skipped.
  alignas(64) std::array<float, kLanes> correction{};  ///< H/I
  alignas(64) std::array<float, kLanes> sum{};
  bool has_gaps = false;  ///< In a row that counts.
  bool has_nan = false;   ///< In any row.
  bool has_presence = false;
  bool factored = false;
};

/// One thread's memory.
struct Workspace {
  std::array<StagedTile, kBatchTiles> tiles;
  std::array<Buffer, kBatchTiles> weights;  ///< [cluster][lane], w u^m
  Buffer distances;                         ///< [cluster][lane]
  Buffer memberships;                       ///< [cluster][lane]
  Buffer totals;                            ///< [cluster][lane]
  Buffer partial;                           ///< Accumulators before their lanes are added up.
  Buffer missed;                            ///< [cluster][slot], the weights in gaps
  Buffer products;                          ///< [row][slot]
  std::array<Buffer, kBatchTiles> left;     ///< [slot][lane], an operand of a product
  std::array<Buffer, kBatchTiles> right;    ///< [slot][lane], the other
  Buffer rows;                              ///< [lane][slot], which load_day() reserves

  void reserve(std::size_t slots, std::size_t clusters);
};

struct PlacedTile {
  const TileRef* ref;
  std::size_t segment;
};

/// The lanes of a segment that have a group, in runs of one group each.
struct alignas(64) LanesByGroup {
  std::array<std::uint8_t, kLanes> order;
  std::array<std::uint8_t, kLanes> ends;
  std::size_t runs;
  std::array<std::int32_t, kLanes> groups;
};

/// What all threads of a pass read.
struct Pass {
  TileView tiles;
  const RowList* list = nullptr;
  Problems problems;
  /// For the exponential metric, the prototypes in the two forms of StagedTile. Empty if they do not allow
  /// it.
  std::vector<float> grown;
  std::vector<float> shrunk;
  /// For the Manhattan metric, each prototype's sum of values and of their magnitudes.
  struct Totals {
    float sum = 0.0F;
    float magnitude = 0.0F;
  };
  std::vector<Totals> totals;
  /// For the same, |v| / 2 as [problem][slot][cluster].
  std::vector<float> half_magnitudes;
  bool has_negative_prototypes = false;
};

/// exp(scale |a - b|) - 1 = |grown(a) - grown(b)| max(shrunk(a), shrunk(b)) needs no exp in the inner loop,
/// and keeps its digits at small scales. It is used where scale x lies between these bounds for all values:
/// below, `grown` cancels, and above, the cap on the exponent would apply.
inline constexpr float kFactoredLowest = -2.0F;
inline constexpr float kFactoredHighest = kMaxExponent + kFactoredLowest;

/// Rows of the left operand that a product keeps in registers, at most.
inline constexpr int kMaxRowBlock = 5;

inline void Workspace::reserve(std::size_t slots, std::size_t clusters) {
  const std::size_t tile = slots * kLanes;
  for (int index = 0; index < kBatchTiles; ++index) {
    StagedTile& staged = tiles[index];
    for (Buffer* buffer : {&staged.copy, &staged.presence, &staged.grown, &staged.shrunk})
      buffer->reserve(tile);
    staged.gap_bits.resize(slots);
    left[index].reserve(tile);
    right[index].reserve(tile);
    weights[index].reserve(clusters * kLanes);
  }
  for (Buffer* buffer : {&distances, &memberships, &totals}) buffer->reserve(clusters * kLanes);
  partial.reserve((kMaxRowBlock * slots + kLanes) * kLanes);
  missed.reserve(slots * clusters);
  products.reserve(std::max(slots, clusters) * slots);
}

}  // namespace slpforge::kernels::cpu
