// Bringing a tile into a thread's cache. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_STAGING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_STAGING_INL
#undef SLPFORGE_CPU_STAGING_INL
#else
#define SLPFORGE_CPU_STAGING_INL
#endif

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

#include "kernels/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// Writes the two exponential forms of `count` values, a multiple of kLanes. False if one is out of range.
HWY_NOINLINE bool factor_exponential(const float* values, std::size_t count, float scale, float* grown,
                                     float* shrunk) {
  Vec lowest = splat(0.0F);
  Vec highest = splat(0.0F);
  for (std::size_t at = 0; at < count; at += kChains * kWidth) {
    const Chains x = load_chains(values + at);
    for (const Vec one : x.at) {
      lowest = hn::Min(lowest, one);
      highest = hn::Max(highest, one);
    }
    store_chains(power_of_two_less_one(times(x, scale * std::numbers::log2e_v<float>)), grown + at);
  }
  for (std::size_t at = 0; at < count; at += kWidth)
    store(hn::Div(splat(1.0F), hn::Add(load(grown + at), splat(1.0F))), shrunk + at);
  return hn::AllTrue(kTag, hn::And(hn::Ge(lowest, splat(kFactoredLowest / scale)),
                                   hn::Le(highest, splat(kFactoredHighest / scale))));
}

/// Memory to fetch while arithmetic runs: the tile that is staged next.
struct Lookahead {
  const float* next = nullptr;
  const float* end = nullptr;

  /// Into the second-level cache, and a line at a time: faster, the fetches would stall the arithmetic.
  HWY_INLINE void fetch_line() {
    if (next >= end) return;
    __builtin_prefetch(next, 0, 2);
    next += 16;
  }
  HWY_INLINE void fetch_lines(std::size_t count) {
    for (std::size_t line = 0; line < count; ++line) fetch_line();
  }
};

/// Up to one value in this many, correcting for each gap is faster than masking every term.
constexpr std::size_t kValuesToAGap = 20;

template <class Mask>
HWY_INLINE std::uint64_t bits_of(Mask mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(kTag, mask, bytes);
  return bytes[0] | (kWidth > 8 ? std::uint64_t{bytes[1]} << 8U : 0);
}

/// With kGaps, it sets `gap_bits` for all lanes. Without, it is faster, and returns false if the tile has a
/// NaN after all.
template <bool kGaps, bool kCopies = true>
HWY_INLINE bool stage_values(const Pass& pass, const TileRef& tile, StagedTile& staged, Lookahead& ahead) {
  constexpr std::size_t kVectors = 4;
  const float* HWY_RESTRICT readings = pass.tiles.tile(tile.tile);
  float* HWY_RESTRICT values = staged.copy.get();
  staged.values = kCopies ? values : readings;
  std::uint64_t* HWY_RESTRICT gap_bits = staged.gap_bits.data();
  const auto slots = static_cast<std::size_t>(pass.tiles.slots);
  // With few clusters, the arithmetic that follows is too short to hide a whole tile's fetches.
  const std::size_t lines = pass.problems.clusters <= kRowBlock ? kWidth / 8 : 0;
  for (std::size_t first = 0; first < kStride; first += kVectors * kWidth) {
    Vec scale[kVectors];
    Vec sum[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v) {
      scale[v] = hn::Mul(splat(tile.factor), load(pass.list->scale_of(tile) + first + v * kWidth));
      sum[v] = splat(0.0F);
    }
    for (std::size_t slot = 0; slot < slots; ++slot) {
      ahead.fetch_lines(lines);
      std::uint64_t gaps = 0;
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kVectors; ++v) {
        const std::size_t at = slot * kStride + first + v * kWidth;
        Vec value = kCopies ? hn::Mul(load(readings + at), scale[v]) : load(readings + at);
        if constexpr (kGaps) {
          const auto is_gap = hn::IsNaN(value);
          value = hn::IfThenZeroElse(is_gap, value);
          gaps |= bits_of(is_gap) << (v * kWidth);
        }
        if constexpr (kCopies) store(value, values + at);
        sum[v] = hn::Add(sum[v], value);
      }
      if constexpr (kGaps) gap_bits[slot] = (first > 0 ? gap_bits[slot] : 0) | gaps << first;
    }
    for (std::size_t v = 0; v < kVectors; ++v) {
      if (!kGaps && !hn::AllFalse(kTag, hn::IsNaN(sum[v]))) return false;
      store(sum[v], &staged.sum[first + v * kWidth]);
    }
  }
  return true;
}

/// Skips the rows that have no reading, and leaves only the gaps of rows that count.
HWY_INLINE void sort_out_gaps(std::uint64_t weighted, StagedTile& staged) {
  const std::size_t slots = staged.gap_bits.size();
  std::uint64_t in_any = 0;
  std::uint64_t in_all = ~std::uint64_t{0};
  for (const std::uint64_t bits : staged.gap_bits) {
    in_any |= bits;
    in_all &= bits;
  }
  for (std::uint64_t rest = in_all; rest != 0; rest &= rest - 1) staged.weight[std::countr_zero(rest)] = 0.0F;
  const std::uint64_t counts = weighted & ~in_all;
  staged.has_nan = in_any != 0;
  staged.has_gaps = (in_any & counts) != 0;
  if (!staged.has_gaps) return;
  std::size_t gaps = 0;
  for (std::uint64_t& bits : staged.gap_bits) gaps += std::popcount(bits &= counts);

  alignas(64) float present[kLanes];
  std::fill_n(present, kLanes, static_cast<float>(slots));
  const bool are_few = gaps * kValuesToAGap <= slots * kStride;
  staged.few_gaps.resize(are_few ? gaps + 1 : 1);
  Gap* next = staged.few_gaps.data();
  for (std::size_t slot = 0; slot < slots; ++slot) {
    // Most slots have no gap or one, so the first is taken without a branch.
    std::uint64_t rest = staged.gap_bits[slot];
    do {
      *next = {static_cast<std::uint16_t>(slot), static_cast<std::uint16_t>(std::countr_zero(rest) % kLanes)};
      present[next->lane] -= static_cast<float>(rest != 0);
      next += static_cast<std::size_t>(are_few && rest != 0);
    } while ((rest &= rest - 1) != 0);
  }
  staged.few_gaps.pop_back();
  for (std::size_t lane = 0; lane < kStride; lane += kWidth)
    store(hn::Div(splat(static_cast<float>(slots)), load(present + lane)), &staged.correction[lane]);
}

/// Returns what is left to fetch.
HWY_NOINLINE Lookahead stage(const Pass& pass, const TileRef& tile, StagedTile& staged,
                             Lookahead ahead = {}) {
  std::uint64_t weighted = 0;
  bool is_unscaled = tile.factor == 1.0F;
  for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
    const Vec weight = load(pass.list->weight_of(tile) + lane);
    const auto counts = hn::Gt(weight, splat(0.0F));
    store(hn::IfThenElseZero(counts, pass.problems.weighted ? weight : splat(1.0F)), &staged.weight[lane]);
    store(splat(1.0F), &staged.correction[lane]);
    is_unscaled =
        is_unscaled && hn::AllTrue(kTag, hn::Eq(load(pass.list->scale_of(tile) + lane), splat(1.0F)));
    weighted |= bits_of(counts) << lane;
  }
  staged.has_gaps = staged.has_presence = false;
  staged.few_gaps.clear();
  // The tile before is only a guess at this one: both ways write the same bits.
  const bool is_staged =
      !staged.has_nan && (is_unscaled ? stage_values<false, false>(pass, tile, staged, ahead)
                                      : stage_values<false>(pass, tile, staged, ahead));
  if (!is_staged) {
    stage_values<true>(pass, tile, staged, ahead);
    sort_out_gaps(weighted, staged);
  }
  staged.factored = !pass.grown.empty() &&
                    factor_exponential(staged.values, pass.tiles.tile_size(), pass.problems.distance.scale,
                                       staged.grown.get(), staged.shrunk.get());
  return ahead;
}

/// For a tile that `has_gaps`.
HWY_NOINLINE const float* presence_of(StagedTile& tile) {
  float* presence = tile.presence.get();
  if (tile.has_presence) return presence;
  tile.has_presence = true;
  constexpr hn::RebindToSigned<Tag> kIntegers;
  alignas(64) std::int32_t bits[kWidth];
  for (std::size_t lane = 0; lane < kWidth; ++lane) bits[lane] = 1 << lane;
  for (std::size_t at = 0; at < tile.gap_bits.size() * kStride; at += kWidth) {
    const auto gaps =
        hn::Set(kIntegers, static_cast<std::int32_t>(tile.gap_bits[at / kStride] >> at % kStride));
    const auto is_gap = hn::RebindMask(kTag, hn::TestBit(gaps, hn::Load(kIntegers, bits)));
    store(hn::IfThenZeroElse(is_gap, splat(1.0F)), presence + at);
  }
  return presence;
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
