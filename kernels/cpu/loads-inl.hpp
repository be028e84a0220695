// Sums of load by group. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_LOADS_INL
#undef SLPFORGE_CPU_LOADS_INL
#else
#define SLPFORGE_CPU_LOADS_INL
#endif

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/cpu/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

template <class Doubles, class Floats>
HWY_INLINE void add_rounded(Doubles doubles, Floats values, double scale, std::int64_t* out) {
  const hn::RebindToSigned<Doubles> integers;
  // Adding this to a value under 2^51 leaves the nearest integer in the low bits. Unlike a conversion, that
  // is fast on every target.
  const auto shift = hn::Set(doubles, 0x1.8p52);
  const auto shifted = hn::MulAdd(hn::PromoteTo(doubles, values), hn::Set(doubles, scale), shift);
  const auto whole = hn::Sub(hn::BitCast(integers, shifted), hn::BitCast(integers, shift));
  hn::StoreU(hn::Add(hn::LoadU(integers, out), whole), integers, out);
}

/// Adds a vector's first `count` values to `out`, in fixed point.
HWY_INLINE void add_rounded(Vec values, std::size_t count, double scale, std::int64_t* out) {
#if HWY_TARGET != HWY_SCALAR
  if (HWY_LIKELY(count >= kWidth)) {
    constexpr hn::Half<Tag> kHalf;
    constexpr hn::Rebind<double, hn::Half<Tag>> kDoubles;
    add_rounded(kDoubles, hn::LowerHalf(kHalf, values), scale, out);
    return add_rounded(kDoubles, hn::UpperHalf(kHalf, values), scale, out + kWidth / 2);
  }
#endif
  alignas(64) float lanes[kWidth];
  store(values, lanes);
  for (std::size_t at = 0; at < std::min(count, kWidth); ++at) out[at] += nearest_integer(lanes[at] * scale);
}

/// One tile, for one query. Neighbouring lanes belong to different groups, so here the vectors run along the
/// slots. A group's sums over the tile stay in registers, and become fixed point once.
struct LoadTile {
  const float* rows;  ///< [lane][pitch], padded with NaN
  std::size_t slots;
  std::size_t pitch;
  const LanesByGroup& lanes;
  const float* weights;
  const std::int32_t* curve_of;
  const float* curves;  ///< [curve][pitch]
  SumScales scales;
  std::int64_t* out;
};

template <bool kCurves, int kPower>
struct GroupKernel {
  const LoadTile& tile;
  /// The next tile, and how many of its values to fetch for each row.
  const float* ahead;
  std::size_t fetched;
  float error = 0.0F;

  template <int kVectors>
  HWY_INLINE void run(std::size_t first_vector) {
    const std::size_t first = first_vector * kWidth;
    const std::size_t pitch = tile.pitch;
    const std::size_t slots = tile.slots;
    const SumScales scales = tile.scales;
    Vec errors = splat(0.0F);
    for (std::size_t at = 0, run = 0; run < tile.lanes.runs; ++run) {
      Vec read[kVectors];
      Vec expected[kVectors];
      for (int v = 0; v < kVectors; ++v) read[v] = expected[v] = splat(0.0F);
      for (const std::size_t end = tile.lanes.ends[run]; at < end; ++at) {
        const std::size_t lane = tile.lanes.order[at];
        for (std::size_t line = 0; line < kVectors * kWidth; line += 16)
          __builtin_prefetch(ahead + at * fetched + first + line, 0, 2);
        if (HWY_UNLIKELY(tile.weights[lane] == 0.0F)) continue;
        const Vec weight = splat(tile.weights[lane]);
        const float* row = tile.rows + lane * pitch + first;
        const float* curve = kCurves ? tile.curves + tile.curve_of[lane] * pitch + first : nullptr;
        Vec own = splat(0.0F);
#pragma GCC unroll 6
        for (int v = 0; v < kVectors; ++v) {
          const Vec value = load(row + v * kWidth);
          const auto is_read = hn::Eq(value, value);
          const Vec x = hn::IfThenElseZero(is_read, value);
          Vec wanted = hn::IfThenElseZero(is_read, weight);
          if constexpr (kCurves) {
            wanted = hn::Mul(wanted, load(curve + v * kWidth));
            own = v == 0 ? hn::AbsDiff(wanted, x) : hn::Add(own, hn::AbsDiff(wanted, x));
          }
          Vec term = kPower == 0 ? x : hn::Mul(weight, x);
          for (int power = 1; power < kPower; ++power) term = hn::Mul(term, x);
          read[v] = hn::Add(read[v], term);
          expected[v] = hn::Add(expected[v], wanted);
        }
        if constexpr (kCurves) errors = hn::Add(errors, own);
      }
      std::int64_t* sums = tile.out + 2 * slots * tile.lanes.groups[run] + first;
#pragma GCC unroll 6
      for (int v = 0; v < kVectors; ++v) {
        const std::size_t count = v + 1 < kVectors ? kWidth : slots - first - v * kWidth;
        add_rounded(read[v], count, scales.values, sums + v * kWidth);
        add_rounded(expected[v], count, scales.weights, sums + slots + v * kWidth);
      }
    }
    error += sum_of_lanes(errors);
  }
};

/// Returns the absolute errors.
template <bool kCurves, int kPower>
HWY_NOINLINE float add_groups(const LoadTile& tile, const float* ahead, std::size_t fetched) {
  GroupKernel<kCurves, kPower> kernel{tile, ahead, fetched};
  const std::size_t vectors = tile.pitch / kWidth;
  // Two sums for each of six vectors leave four of sixteen registers.
  constexpr int kMost = kPower < 2 ? 6 : 3;
  std::size_t first = 0;
  for (; first + kMost <= vectors; first += kMost) kernel.template run<kMost>(first);
  for (; first + 3 <= vectors; first += 3) kernel.template run<3>(first);
  for (; first < vectors; ++first) kernel.template run<1>(first);
  return kernel.error;
}

/// The tables of all queries do not fit the second-level cache.
HWY_INLINE void fetch_tables(const RowList& list, const LoadQuery& query, const PlacedTile& tile,
                             const LanesByGroup& lanes) {
  for (std::size_t lane = 0; lane < kStride; lane += 16) {
    __builtin_prefetch(query.weights_of(list, *tile.ref) + lane, 0, 2);
    if (query.curve_count > 0) __builtin_prefetch(&query.curve[tile.segment * kStride + lane], 0, 2);
  }
  __builtin_prefetch(lanes.order.data(), 0, 2);
  __builtin_prefetch(lanes.ends.data(), 0, 2);
  __builtin_prefetch(lanes.groups.data(), 0, 2);
}

/// Adds a day's tiles to the sums of all queries. Each tile is read and turned once. `lanes` is
/// [segment][query].
HWY_NOINLINE void load_day(const Pass& pass, std::span<const PlacedTile> tiles,
                           std::span<const LoadQuery> queries, const LanesByGroup* lanes, Workspace& work) {
  const auto slots = static_cast<std::size_t>(pass.tiles.slots);
  const std::size_t pitch = (slots + kWidth - 1) / kWidth * kWidth;
  const std::size_t day = tiles[0].ref->day;
  std::vector<Buffer> curves(queries.size());
  for (std::size_t index = 0; index < queries.size(); ++index) {
    const auto count = static_cast<std::size_t>(queries[index].curve_count);
    curves[index].reserve(count * pitch);
    std::fill_n(curves[index].get(), count * pitch, 0.0F);
    for (std::size_t curve = 0; curve < count; ++curve)
      std::copy_n(&queries[index].curves[(day * count + curve) * slots], slots,
                  curves[index].get() + curve * pitch);
  }
  work.rows.reserve(kStride * pitch);
  std::fill_n(work.rows.get(), kStride * pitch, NAN);

  for (const PlacedTile& placed : tiles) {
    const PlacedTile& next = *std::min(&placed + 1, &tiles.back());
    transpose(pass.tiles.tile(placed.ref->tile), slots, kStride, work.rows.get(), pitch);
    for (std::size_t index = 0; index < queries.size(); ++index) {
      const LoadQuery& query = queries[index];
      const LoadTile tile{work.rows.get(),
                          slots,
                          pitch,
                          lanes[placed.segment * queries.size() + index],
                          query.weights_of(*pass.list, *placed.ref),
                          query.curve_count > 0 ? &query.curve[placed.segment * kStride] : nullptr,
                          curves[index].get(),
                          query.scales,
                          &query.sums[day * query.day_size(slots)]};
      fetch_tables(*pass.list, query, next, lanes[next.segment * queries.size() + index]);
      // The first query fetches the next tile.
      const float* ahead = index == 0 ? pass.tiles.tile(next.ref->tile) : tile.rows;
      const std::size_t fetched = index == 0 ? slots : 0;
      if (query.curve_count > 0)
        tile.out[query.day_size(slots) - 1] +=
            to_fixed(add_groups<true, 0>(tile, ahead, fetched), query.scales.weights);
      if (query.curve_count == 0 && query.power == 0) add_groups<false, 0>(tile, ahead, fetched);
      if (query.power == 1) add_groups<false, 1>(tile, ahead, fetched);
      if (query.power == 2) add_groups<false, 2>(tile, ahead, fetched);
      if (query.power == 3) add_groups<false, 3>(tile, ahead, fetched);
    }
  }
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
