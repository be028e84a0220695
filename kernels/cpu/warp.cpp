// Compiled for each Highway target.
#include "kernels/cpu/warp.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/warp.cpp"
#include <hwy/foreach_target.h>

#include <hwy/aligned_allocator.h>
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/cpu/vector-inl.hpp"
#include "kernels/unit_steps.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// A cell waits for its left neighbour, so this many vectors of rows advance side by side.
constexpr std::size_t kChains = 4;
constexpr std::size_t kGroup = kChains * kWidth;

/// Leaves the cheapest path's cost in the last slot of `line`, which holds one line of the table.
HWY_INLINE void warp_group(const float* rows, const float* curve, int slots, int band, float* line) {
  const Vec never = splat(std::numeric_limits<float>::infinity());
  for (int i = 0; i < slots; ++i) {
    const int first = std::max(i - band, 0);
    const int last = std::min(i + band, slots - 1);
    // The cells that the line before did not reach.
    for (int j = i == 0 ? 0 : i + band; j <= last; ++j) {
      for (std::size_t chain = 0; chain < kChains; ++chain) store(never, line + j * kGroup + chain * kWidth);
    }
    Vec left[kChains];
    Vec diagonal[kChains];
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      left[chain] = never;
      diagonal[chain] = first > 0 ? load(line + (first - 1) * kGroup + chain * kWidth)
                        : i == 0  ? splat(0.0F)
                                  : never;
    }
    const Vec value = splat(curve[i]);
    for (int j = first; j <= last; ++j) {
#pragma GCC unroll 4
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        float* cell = line + j * kGroup + chain * kWidth;
        const Vec above = load(cell);
        const Vec cost = hn::Abs(hn::Sub(value, load(rows + j * kStride + chain * kWidth)));
        left[chain] = hn::Add(cost, hn::Min(hn::Min(above, diagonal[chain]), left[chain]));
        store(left[chain], cell);
        diagonal[chain] = above;
      }
    }
  }
}

/// Multiplies by 2 / (1 + exp(correlation)).
HWY_INLINE void weigh_group(const float* row_steps, const float* curve_steps, int steps, float* out) {
  Vec sums[kChains];
  for (Vec& sum : sums) sum = splat(0.0F);
  for (int step = 0; step < steps; ++step) {
#pragma GCC unroll 4
    for (std::size_t chain = 0; chain < kChains; ++chain)
      sums[chain] = hn::MulAdd(splat(curve_steps[step]), load(row_steps + step * kStride + chain * kWidth),
                               sums[chain]);
  }
  for (std::size_t chain = 0; chain < kChains; ++chain) {
    const Vec distance = load(out + chain * kWidth);
    store(hn::Div(hn::Add(distance, distance), hn::Add(splat(1.0F), hn::Exp(kTag, sums[chain]))),
          out + chain * kWidth);
  }
}

/// `out` is the tile's place in the first curve's line of `columns` values.
void warp_tile(const float* tile, int slots, const WarpQuery& query, const float* curve_steps,
               std::size_t columns, float* out) {
  const std::size_t size = slots * kStride;
  const auto memory = hwy::AllocateAligned<float>(3 * size);
  float* rows = memory.get();
  float* steps = rows + size;
  float* line = steps + size;
  std::copy_n(tile, size, rows);
  for (int lane = 0; query.correlated && lane < kLanes; ++lane)
    unit_steps(rows + lane, slots, kLanes, steps + lane);
  for (std::size_t curve = 0; curve < query.curves.size() / slots; ++curve) {
    for (std::size_t lane = 0; lane < kStride; lane += kGroup) {
      float* distances = out + curve * columns + lane;
      warp_group(rows + lane, &query.curves[curve * slots], slots, std::min(query.band, slots - 1), line);
      std::copy_n(line + (slots - 1) * kGroup, kGroup, distances);
      if (query.correlated) weigh_group(steps + lane, curve_steps + curve * slots, slots - 1, distances);
    }
  }
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace slpforge::kernels::cpu {

HWY_EXPORT(warp_tile);

void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) {
  std::vector<float> steps(query.correlated ? query.curves.size() : 0);
  for (std::size_t first = 0; first < steps.size(); first += rows.slots)
    unit_steps(&query.curves[first], rows.slots, 1, &steps[first]);
  const std::size_t tiles = out.empty() ? 0 : rows.count();
#pragma omp parallel for schedule(dynamic) if (tiles > 1)
  for (std::size_t tile = 0; tile < tiles; ++tile) {
    HWY_DYNAMIC_DISPATCH(warp_tile)
    (rows.tile(tile), rows.slots, query, steps.data(), tiles * kLanes, out.data() + tile * kLanes);
  }
}

}  // namespace slpforge::kernels::cpu
#endif
