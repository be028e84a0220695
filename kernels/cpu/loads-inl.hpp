// Sums of load by customer and by group. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_LOADS_INL
#undef SLPFORGE_CPU_LOADS_INL
#else
#define SLPFORGE_CPU_LOADS_INL
#endif

#include <algorithm>
#include <bit>
#include <limits>

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

HWY_NOINLINE void mean_segment(const Pass& pass, const Segment& segment, Workspace& work, float* means,
                               float* weights) {
  const std::size_t size = pass.tiles.tile_size();
  const auto slots = static_cast<std::size_t>(pass.tiles.slots);
  float* sums = work.left[0].get();
  float* totals = work.right[0].get();
  std::fill_n(sums, size, 0.0F);
  std::fill_n(totals, size, 0.0F);
  for (const TileRef& ref : pass.list->tiles_of(segment)) {
    const float* readings = pass.tiles.tile(ref.tile);
    for (std::size_t at = 0; at < size; at += kWidth) {
      const Vec x = load(readings + at);
      const auto read = hn::Eq(x, x);
      const Vec scale = hn::Mul(splat(ref.factor), load(pass.list->scale_of(ref) + at % kStride));
      const Vec weight = hn::IfThenElseZero(read, load(pass.list->weight_of(ref) + at % kStride));
      store(hn::MulAdd(weight, hn::IfThenElseZero(read, hn::Mul(x, scale)), load(sums + at)), sums + at);
      store(hn::Add(weight, load(totals + at)), totals + at);
    }
  }
  for (std::size_t lane = 0; lane < kStride; ++lane) {
    float total = 0.0F;
    for (std::size_t slot = 0; slot < slots; ++slot) {
      const float weight = totals[slot * kStride + lane];
      means[lane * slots + slot] =
          weight > 0.0F ? sums[slot * kStride + lane] / weight : std::numeric_limits<float>::quiet_NaN();
      total += weight;
    }
    weights[lane] = total / static_cast<float>(slots);
  }
}

/// Rounds a value under 2^51 by adding a constant that leaves it in the low bits of the sum.
/// Unlike a conversion, this vectorises on every target.
HWY_INLINE std::int64_t round_small(double value) {
  constexpr double kShift = 0x1.8p52;
  return std::bit_cast<std::int64_t>(value + kShift) - std::bit_cast<std::int64_t>(kShift);
}

/// Adds one tile to its day's sums. `customer` is the place of its first lane in the query's tables.
/// Neighbouring lanes belong to different groups, so here the vectors run along the slots.
HWY_NOINLINE void load_tile(const Pass& pass, const TileRef& ref, const LoadQuery& query,
                            std::size_t customer, Workspace& work, std::int64_t* day) {
  const auto slots = static_cast<std::size_t>(query.slots);
  const double scale = query.scale;
  const float* HWY_RESTRICT readings = pass.tiles.tile(ref.tile);
  float* HWY_RESTRICT rows = work.left[0].get();
  for (std::size_t slot = 0; slot < slots; ++slot) {
    for (std::size_t lane = 0; lane < kStride; ++lane)
      rows[lane * slots + slot] = readings[slot * kStride + lane];
  }
  std::int64_t error = 0;
  for (std::size_t lane = 0; lane < kStride; ++lane) {
    const double weight = pass.list->weight_of(ref)[lane] * scale;
    if (weight == 0.0) continue;
    const float* HWY_RESTRICT row = rows + lane * slots;
    const float* HWY_RESTRICT curve =
        &query.curves[(ref.day * query.curve_count + query.curve[customer + lane]) * slots];
    std::int64_t* HWY_RESTRICT sums = day + 2 * slots * query.group[customer + lane];
#pragma omp simd reduction(+ : error)
    for (std::size_t slot = 0; slot < slots; ++slot) {
      const float x = row[slot];
      const float share = curve[slot];
      const std::int64_t read = round_small((std::isnan(x) ? 0.0F : x) * scale);
      const std::int64_t expected = round_small((std::isnan(x) ? 0.0F : share) * weight);
      sums[slot] += read;
      sums[slots + slot] += expected;
      error += expected > read ? expected - read : read - expected;
    }
  }
  day[query.day_size() - 1] += error;
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
