// Sums of load by customer and by group. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_LOADS_INL
#undef SLPFORGE_CPU_LOADS_INL
#else
#define SLPFORGE_CPU_LOADS_INL
#endif

#include <algorithm>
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

/// Turns a tile into [lane][slot].
HWY_INLINE void transpose(const float* HWY_RESTRICT tile, std::size_t slots, float* HWY_RESTRICT rows) {
  std::size_t slot = 0;
#if HWY_TARGET != HWY_SCALAR
  constexpr hn::FixedTag<float, 4> kFour;
  for (; slot + 4 <= slots; slot += 4) {
    for (std::size_t lane = 0; lane < kStride; lane += 4) {
      const float* from = tile + slot * kStride + lane;
      const auto first = hn::LoadU(kFour, from);
      const auto second = hn::LoadU(kFour, from + kStride);
      const auto third = hn::LoadU(kFour, from + 2 * kStride);
      const auto fourth = hn::LoadU(kFour, from + 3 * kStride);
      const auto odd_low = hn::InterleaveLower(kFour, first, third);
      const auto odd_high = hn::InterleaveUpper(kFour, first, third);
      const auto even_low = hn::InterleaveLower(kFour, second, fourth);
      const auto even_high = hn::InterleaveUpper(kFour, second, fourth);
      float* to = rows + lane * slots + slot;
      hn::StoreU(hn::InterleaveLower(kFour, odd_low, even_low), kFour, to);
      hn::StoreU(hn::InterleaveUpper(kFour, odd_low, even_low), kFour, to + slots);
      hn::StoreU(hn::InterleaveLower(kFour, odd_high, even_high), kFour, to + 2 * slots);
      hn::StoreU(hn::InterleaveUpper(kFour, odd_high, even_high), kFour, to + 3 * slots);
    }
  }
#endif
  for (; slot < slots; ++slot) {
    for (std::size_t lane = 0; lane < kStride; ++lane)
      rows[lane * slots + slot] = tile[slot * kStride + lane];
  }
}

/// One customer's day, and the sums of its group.
struct LoadRow {
  const float* readings;
  const float* curve;
  double scale;
  double weight;
  std::int64_t* read_sums;
  std::int64_t* expected_sums;

  /// Adds a vector of slots, and returns their absolute errors.
  template <class Doubles>
  HWY_INLINE auto add(Doubles doubles, std::size_t slot) const {
    const hn::Rebind<float, Doubles> floats;
    const hn::RebindToSigned<Doubles> integers;
    // Adding this to a value under 2^51 leaves the nearest integer in the low bits. Unlike a conversion, that
    // is fast on every target.
    const auto shift = hn::Set(doubles, 0x1.8p52);
    const auto x = hn::PromoteTo(doubles, hn::LoadU(floats, readings + slot));
    const auto share = hn::PromoteTo(doubles, hn::LoadU(floats, curve + slot));
    const auto is_read = hn::Eq(x, x);
    const auto shifted_read = hn::MulAdd(hn::IfThenElseZero(is_read, x), hn::Set(doubles, scale), shift);
    const auto shifted_expected =
        hn::MulAdd(hn::IfThenElseZero(is_read, share), hn::Set(doubles, weight), shift);
    const auto read = hn::Sub(hn::BitCast(integers, shifted_read), hn::BitCast(integers, shift));
    const auto expected = hn::Sub(hn::BitCast(integers, shifted_expected), hn::BitCast(integers, shift));
    hn::StoreU(hn::Add(hn::LoadU(integers, read_sums + slot), read), integers, read_sums + slot);
    hn::StoreU(hn::Add(hn::LoadU(integers, expected_sums + slot), expected), integers, expected_sums + slot);
    return hn::Abs(hn::Sub(expected, read));
  }
};

/// Adds one tile to its day's sums, and fetches `next`. `customer` is the place of its first lane in the
/// query's tables. Neighbouring lanes belong to different groups, so here the vectors run along the slots.
HWY_NOINLINE void load_tile(const Pass& pass, const TileRef& ref, const TileRef& next, const LoadQuery& query,
                            std::size_t customer, Workspace& work, std::int64_t* day) {
  constexpr hn::CappedTag<double, 8> kDoubles;
  constexpr hn::CappedTag<std::int64_t, 8> kIntegers;
  constexpr std::size_t kStep = hn::MaxLanes(kDoubles);
  const auto slots = static_cast<std::size_t>(query.slots);
  const double scale = query.scale;
  const float* weights = pass.list->weight_of(ref);
  const float* curves = &query.curves[slots * ref.day * query.curve_count];
  const float* ahead = pass.tiles.tile(next.tile);
  float* rows = work.left[0].get();
  transpose(pass.tiles.tile(ref.tile), slots, rows);
  auto errors = hn::Zero(kIntegers);
  std::int64_t error = 0;
  for (std::size_t lane = 0; lane < kStride; ++lane) {
    if (weights[lane] == 0.0F) continue;
    std::int64_t* sums = day + 2 * slots * query.group[customer + lane];
    const LoadRow row{rows + lane * slots,
                      curves + slots * query.curve[customer + lane],
                      scale,
                      weights[lane] * scale,
                      sums,
                      sums + slots};
    std::size_t slot = 0;
    for (; slot + kStep <= slots; slot += kStep) {
      __builtin_prefetch(ahead + lane * slots + slot, 0, 2);
      errors = hn::Add(errors, row.add(kDoubles, slot));
    }
    for (; slot < slots; ++slot) error += hn::GetLane(row.add(hn::CappedTag<double, 1>(), slot));
  }
  day[query.day_size() - 1] += error + hn::GetLane(hn::SumOfLanes(kIntegers, errors));
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
