// A tile's distances. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_DISTANCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_DISTANCES_INL
#undef SLPFORGE_CPU_DISTANCES_INL
#else
#define SLPFORGE_CPU_DISTANCES_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <cmath>

#include "kernels/cpu/staging-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

enum class Term { kSquare, kAbsolute, kGreater, kGreaterBits, kFactoredExponential, kExponential };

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
  /// The values to fetch for each slot of a block, at most a line.
  std::size_t step;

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
    } else if constexpr (kTerm == Term::kGreaterBits) {
      // The same if v is not negative. On AMD's Zen, maxima of integers run beside the additions, and those
      // of floats do not.
      constexpr hn::RebindToSigned<Tag> kIntegers;
      return hn::Add(sum, hn::BitCast(kTag, hn::Max(hn::BitCast(kIntegers, x), hn::BitCast(kIntegers, v))));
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
      // Without a branch in the loop. The blocks of one call fetch the next tile between them.
      const std::size_t stride =
          std::min<std::size_t>(step, std::max<std::ptrdiff_t>(ahead.end - ahead.next, 0) / slots);
      const float* next = stride > 0 ? ahead.next : values;
      ahead.next += stride * slots;
      Vec sums[kClusters][kColumnBlock];
      for (auto& row : sums) {
        for (Vec& sum : row) sum = splat(0.0F);
      }
#pragma GCC unroll 2
      for (std::size_t slot = 0; slot < slots; ++slot) {
        __builtin_prefetch(next + slot * stride, 0, 2);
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
HWY_NOINLINE Lookahead sum_terms(const Pass& pass, StagedTile& tile, int problem, float* out,
                                 Lookahead ahead) {
  constexpr bool kFactored = kTerm == Term::kFactoredExponential;
  const std::size_t offset = problem * pass.problems.values();
  DistanceKernel<kTerm, kGaps> kernel{
      .values = kFactored ? tile.grown.get() : tile.values,
      .presence = kGaps ? presence_of(tile) : nullptr,
      .shrunk = tile.shrunk.get(),
      .prototypes = kFactored ? &pass.grown[offset] : pass.problems.prototypes_of(problem),
      .prototypes_shrunk = kFactored ? &pass.shrunk[offset] : nullptr,
      .slots = static_cast<std::size_t>(pass.tiles.slots),
      .scale = pass.problems.distance.scale,
      .out = out,
      .ahead = ahead,
      .step = pass.problems.clusters > kRowBlock && kWidth < 16 ? 8U : 16U};
  constexpr int kMost =
      kTerm == Term::kExponential ? 1 : (kFactored || (kGaps && kWidth < 16) ? kRowBlock - 1 : kRowBlock);
  in_even_blocks<kMost>(kernel, pass.problems.clusters);
  return kernel.ahead;
}

template <Term kTerm>
HWY_INLINE Lookahead sum_terms(const Pass& pass, StagedTile& tile, int problem, float* out, Lookahead ahead) {
  if (tile.has_gaps) return sum_terms<kTerm, true>(pass, tile, problem, out, ahead);
  return sum_terms<kTerm, false>(pass, tile, problem, out, ahead);
}

/// Turns sums of max(x, v) into Manhattan distances, as |x - v| = 2 max(x, v) - x - v. That takes two
/// operations a term in place of three, but cancels near a prototype. False if it has cost any row more than
/// six bits.
HWY_INLINE bool finish_manhattan(const Pass& pass, const StagedTile& tile, int problem, float* distances) {
  const std::size_t clusters = pass.problems.clusters;
  // A gap holds 0, and would add |v| to the distance.
  const float* halves = &pass.half_magnitudes[problem * pass.problems.values()];
  for (const Gap gap : tile.few_gaps) {
    const float* own = halves + gap.slot * clusters;
    float* of_lane = distances + gap.lane;
#pragma GCC unroll 4
    for (std::size_t c = 0; c < clusters; ++c) of_lane[c * kStride] -= own[c];
  }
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
HWY_INLINE Lookahead raw_distances(const Pass& pass, StagedTile& tile, int problem, float* out,
                                   Lookahead ahead = {}) {
  const Metric metric = pass.problems.distance.metric;
  if (metric == Metric::kEuclidean) return sum_terms<Term::kSquare>(pass, tile, problem, out, ahead);
  if (metric == Metric::kManhattan && (!tile.has_gaps || !tile.few_gaps.empty())) {
    constexpr Term kFastest = HWY_TARGET == HWY_AVX2 ? Term::kGreaterBits : Term::kGreater;
    ahead = pass.has_negative_prototypes ? sum_terms<Term::kGreater, false>(pass, tile, problem, out, ahead)
                                         : sum_terms<kFastest, false>(pass, tile, problem, out, ahead);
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
