// A tile's distances. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_DISTANCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_DISTANCES_INL
#undef SLPFORGE_CPU_DISTANCES_INL
#else
#define SLPFORGE_CPU_DISTANCES_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "kernels/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// Writes the two exponential forms of `count` values, a multiple of kLanes. False if one is out of range.
HWY_NOINLINE bool factor_exponential(const float* values, std::size_t count, float scale, float* grown,
                                     float* shrunk) {
  Vec lowest = splat(0.0F);
  Vec highest = splat(0.0F);
#pragma GCC unroll 4
  for (std::size_t at = 0; at < count; at += kWidth) {
    const Vec x = load(values + at);
    lowest = hn::Min(lowest, x);
    highest = hn::Max(highest, x);
    store(power_of_two_less_one(hn::Mul(x, splat(scale * std::numbers::log2e_v<float>))), grown + at);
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
    if (next == end) return;
    __builtin_prefetch(next, 0, 2);
    next += 16;
  }
};

/// Without kGaps, it takes under half the operations, and returns false if the tile has a NaN after all.
template <bool kGaps>
HWY_INLINE bool stage_values(const Pass& pass, const TileRef& tile, StagedTile& staged, Lookahead& ahead) {
  const float* HWY_RESTRICT readings = pass.tiles.tile(tile.tile);
  float* HWY_RESTRICT values = staged.values.get();
  float* HWY_RESTRICT presence = staged.presence.get();
  const std::size_t size = pass.tiles.tile_size();
  const Vec slots = splat(static_cast<float>(pass.tiles.slots));
  const Vec zero = splat(0.0F);
  const Vec one = splat(1.0F);
  // With few clusters, the arithmetic that follows is too short to hide a whole tile's fetches.
  const int lines = kWidth == 16 && pass.problems.clusters <= kRowBlock ? 2 : 0;
  staged.has_gaps = staged.has_nan = false;
  for (std::size_t first = 0; first < kStride; first += kColumnBlock * kWidth) {
    Vec scale[kColumnBlock];
    Vec present[kColumnBlock];
    Vec sum[kColumnBlock];
    for (int v = 0; v < kColumnBlock; ++v) {
      scale[v] = hn::Mul(splat(tile.factor), load(pass.list->scale_of(tile) + first + v * kWidth));
      present[v] = kGaps ? zero : slots;
      sum[v] = zero;
    }
    for (std::size_t at = first; at < size; at += kStride) {
      for (int line = 0; line < lines; ++line) ahead.fetch_line();
      for (int v = 0; v < kColumnBlock; ++v) {
        const Vec x = load(readings + at + v * kWidth);
        Vec value = hn::Mul(x, scale[v]);
        if constexpr (kGaps) {
          const auto read = hn::Eq(x, x);
          const Vec count = hn::IfThenElseZero(read, one);
          value = hn::IfThenElseZero(read, value);
          store(count, presence + at + v * kWidth);
          present[v] = hn::Add(present[v], count);
        }
        store(value, values + at + v * kWidth);
        sum[v] = hn::Add(sum[v], value);
      }
    }
    for (int v = 0; v < kColumnBlock; ++v) {
      if (!kGaps && !hn::AllTrue(kTag, hn::Eq(sum[v], sum[v]))) return false;
      const std::size_t lane = first + v * kWidth;
      const Vec weight = load(pass.list->weight_of(tile) + lane);
      const auto counts = hn::And(hn::Gt(present[v], zero), hn::Gt(weight, zero));
      store(hn::IfThenElseZero(counts, pass.problems.weighted ? weight : one), &staged.weight[lane]);
      store(sum[v], &staged.sum[lane]);
      store(hn::Div(slots, hn::Max(present[v], one)), &staged.correction[lane]);
      if (!hn::AllFalse(kTag, hn::Lt(present[v], slots))) staged.has_nan = true;
      if (!hn::AllFalse(kTag, hn::And(counts, hn::Lt(present[v], slots)))) staged.has_gaps = true;
    }
  }
  return true;
}

/// Returns what is left to fetch.
HWY_NOINLINE Lookahead stage(const Pass& pass, const TileRef& tile, StagedTile& staged,
                             Lookahead ahead = {}) {
  // The tile before is only a guess at this one: both ways write the same bits.
  if (staged.has_nan || !stage_values<false>(pass, tile, staged, ahead))
    stage_values<true>(pass, tile, staged, ahead);
  staged.factored = !pass.grown.empty() &&
                    factor_exponential(staged.values.get(), pass.tiles.tile_size(),
                                       pass.problems.distance.scale, staged.grown.get(), staged.shrunk.get());
  return ahead;
}

enum class Term { kSquare, kAbsolute, kGreater, kFactoredExponential, kExponential };

template <Term kTerm, bool kGaps>
struct DistanceKernel {
  const float* values;
  const float* presence;
  const float* shrunk;
  const float* prototypes;
  const float* prototypes_shrunk;
  std::size_t slots;
  float scale;
  float* out;
  Lookahead ahead;

  [[nodiscard]] HWY_INLINE Vec add_term(Vec sum, std::size_t value, std::size_t coordinate) const {
    const Vec v = splat(prototypes[coordinate]);
    // A gap holds 0, so taking v times the presence skips it at no cost.
    const Vec x = load(values + value);
    [[maybe_unused]] const Vec gap = kGaps ? hn::NegMulAdd(v, load(presence + value), x) : hn::Sub(x, v);
    if constexpr (kTerm == Term::kSquare) {
      return hn::MulAdd(gap, gap, sum);
    } else if constexpr (kTerm == Term::kAbsolute) {
      return hn::Add(sum, hn::Abs(gap));
    } else if constexpr (kTerm == Term::kGreater) {
      return hn::Add(sum, hn::Max(x, v));
    } else if constexpr (kTerm == Term::kFactoredExponential) {
      return hn::MulAdd(hn::Abs(gap), hn::Max(load(shrunk + value), splat(prototypes_shrunk[coordinate])),
                        sum);
    } else {
      const Vec exponent = hn::Min(hn::Mul(hn::Abs(gap), splat(scale)), splat(kMaxExponent));
      return hn::Add(sum, hn::CallExpm1(kTag, exponent));
    }
  }

  template <int kClusters>
  HWY_INLINE void run(std::size_t cluster) {
    for (std::size_t first = 0; first < kStride; first += kColumnBlock * kWidth) {
      Vec sums[kClusters][kColumnBlock];
      for (auto& row : sums) {
        for (Vec& sum : row) sum = splat(0.0F);
      }
      for (std::size_t slot = 0; slot < slots; ++slot) {
        ahead.fetch_line();
#pragma GCC unroll 8
        for (int c = 0; c < kClusters; ++c) {
#pragma GCC unroll 4
          for (int v = 0; v < kColumnBlock; ++v) {
            sums[c][v] =
                add_term(sums[c][v], slot * kStride + first + v * kWidth, (cluster + c) * slots + slot);
          }
        }
      }
#pragma GCC unroll 8
      for (int c = 0; c < kClusters; ++c) {
#pragma GCC unroll 4
        for (int v = 0; v < kColumnBlock; ++v)
          store(sums[c][v], out + (cluster + c) * kStride + first + v * kWidth);
      }
    }
  }
};

template <Term kTerm, bool kGaps>
HWY_NOINLINE Lookahead sum_terms(const Pass& pass, const StagedTile& tile, int problem, float* out,
                                 Lookahead ahead) {
  constexpr bool kFactored = kTerm == Term::kFactoredExponential;
  const std::size_t offset = problem * pass.problems.values();
  DistanceKernel<kTerm, kGaps> kernel{
      .values = kFactored ? tile.grown.get() : tile.values.get(),
      .presence = tile.presence.get(),
      .shrunk = tile.shrunk.get(),
      .prototypes = kFactored ? &pass.grown[offset] : pass.problems.prototypes_of(problem),
      .prototypes_shrunk = kFactored ? &pass.shrunk[offset] : nullptr,
      .slots = static_cast<std::size_t>(pass.tiles.slots),
      .scale = pass.problems.distance.scale,
      .out = out,
      .ahead = ahead};
  constexpr int kMost = kTerm == Term::kExponential ? 1 : (kFactored ? kRowBlock - 1 : kRowBlock);
  in_blocks<kMost>(kernel, pass.problems.clusters);
  return kernel.ahead;
}

template <Term kTerm>
HWY_INLINE Lookahead sum_terms(const Pass& pass, const StagedTile& tile, int problem, float* out,
                               Lookahead ahead) {
  if (tile.has_gaps) return sum_terms<kTerm, true>(pass, tile, problem, out, ahead);
  return sum_terms<kTerm, false>(pass, tile, problem, out, ahead);
}

/// Turns sums of max(x, v) into Manhattan distances, as |x - v| = 2 max(x, v) - x - v. That takes two
/// operations a term in place of three, but cancels near a prototype. False if it has cost any row more than
/// six bits.
HWY_INLINE bool finish_manhattan(const Pass& pass, const StagedTile& tile, int problem, float* distances) {
  const std::size_t clusters = pass.problems.clusters;
  Vec margin = splat(0.0F);
  for (std::size_t c = 0; c < clusters; ++c) {
    const Pass::Totals prototype = pass.totals[problem * clusters + c];
    Vec least = splat(prototype.magnitude);
    for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
      float* at = distances + c * kStride + lane;
      const Vec distance =
          hn::MulSub(splat(2.0F), load(at), hn::Add(load(&tile.sum[lane]), splat(prototype.sum)));
      least = hn::Min(least, distance);
      store(distance, at);
    }
    // A row that is near a prototype is about as large, so the prototype's size bounds what has cancelled.
    margin = hn::Min(margin, hn::Sub(least, splat(prototype.magnitude / 64)));
  }
  return hn::AllFalse(kTag, hn::Lt(margin, splat(0.0F)));
}

/// Writes [cluster][lane]. H/I is left out, and the Euclidean distance stays squared: neither changes which
/// prototype is nearest, and memberships depend on ratios only. Returns what is left to fetch.
HWY_INLINE Lookahead raw_distances(const Pass& pass, const StagedTile& tile, int problem, float* out,
                                   Lookahead ahead = {}) {
  const Metric metric = pass.problems.distance.metric;
  if (metric == Metric::kEuclidean) return sum_terms<Term::kSquare>(pass, tile, problem, out, ahead);
  if (metric == Metric::kManhattan && !tile.has_gaps) {
    ahead = sum_terms<Term::kGreater, false>(pass, tile, problem, out, ahead);
    if (finish_manhattan(pass, tile, problem, out)) return ahead;
  }
  if (metric == Metric::kManhattan) return sum_terms<Term::kAbsolute>(pass, tile, problem, out, ahead);
  if (tile.factored) return sum_terms<Term::kFactoredExponential>(pass, tile, problem, out, ahead);
  return sum_terms<Term::kExponential>(pass, tile, problem, out, ahead);
}

/// The square of a partial distance, from its raw form. It may not fit a float.
HWY_INLINE double squared_distance(float raw, float correction, Metric metric) {
  const double corrected = static_cast<double>(raw) * correction;
  return corrected * (metric == Metric::kEuclidean ? correction : corrected);
}

HWY_INLINE Vec least_distance(const float* distances, std::size_t clusters) {
  Vec least = load(distances);
  for (std::size_t c = 1; c < clusters; ++c) least = hn::Min(least, load(distances + c * kStride));
  return least;
}

/// The index of the first prototype at the least distance.
HWY_INLINE Vec nearest_index(const float* distances, std::size_t clusters, Vec least) {
  Vec index = splat(0.0F);
  for (std::size_t c = clusters; c-- > 0;) {
    index = hn::IfThenElse(hn::Eq(load(distances + c * kStride), least), splat(static_cast<float>(c)), index);
  }
  return index;
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
