// From distances to memberships. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_MEMBERSHIPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_MEMBERSHIPS_INL
#undef SLPFORGE_CPU_MEMBERSHIPS_INL
#else
#define SLPFORGE_CPU_MEMBERSHIPS_INL
#endif

#include <bit>
#include <cmath>

#include "kernels/cpu/distances-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// raise_ratios() for a whole exponent, by squaring. Most usual fuzzifiers have one: 2, 1.5, 1.2, 1.1, 1.05.
HWY_INLINE void square_ratios(const Problems& problems, unsigned exponent,
                              const float* HWY_RESTRICT distances, const float* least,
                              float* HWY_RESTRICT powers, float* HWY_RESTRICT weights, Lookahead& ahead) {
  constexpr std::size_t kVectors = 4;
  const bool squared = problems.distance.metric == Metric::kEuclidean;
  const Vec smallest = splat(std::exp2(-71.0F / static_cast<float>(exponent)));
  for (std::size_t first = 0; first < problems.clusters * kStride; first += kVectors * kWidth) {
    Vec ratio[kVectors];
    Vec r[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v) {
      ahead.fetch_line();
      const Vec plain =
          hn::Div(load(least + first % kStride + v * kWidth), load(distances + first + v * kWidth));
      r[v] = ratio[v] = hn::IfThenElseZero(hn::Gt(plain, smallest), plain);
    }
    for (unsigned bit = std::bit_floor(exponent) / 2; bit > 0; bit /= 2) {
      for (Vec& power : r) power = hn::Mul(power, power);
      if ((exponent & bit) == 0) continue;
      for (std::size_t v = 0; v < kVectors; ++v) r[v] = hn::Mul(r[v], ratio[v]);
    }
    for (std::size_t v = 0; v < kVectors; ++v) {
      store(r[v], powers + first + v * kWidth);
      store(hn::Mul(r[v], squared ? ratio[v] : hn::Mul(ratio[v], ratio[v])), weights + first + v * kWidth);
    }
  }
}

/// Writes r = (least / d)^(2/(m-1)) to `powers`, and r (least / d)^2 to `weights`. The loops are short and
/// flat, so that the processor overlaps their iterations.
HWY_INLINE void raise_ratios(const Problems& problems, const float* HWY_RESTRICT distances,
                             const float* least, float* HWY_RESTRICT powers, float* HWY_RESTRICT weights,
                             Lookahead& ahead) {
  const std::size_t size = problems.clusters * kStride;
  const bool squared = problems.distance.metric == Metric::kEuclidean;
  const float power = (squared ? 1.0F : 2.0F) / (problems.fuzzifier - 1.0F);
  // The room is for the rounding of the fuzzifier to a float.
  if (const float whole = std::nearbyint(power); whole <= 64.0F && std::abs(power - whole) < 2e-6F * whole)
    return square_ratios(problems, static_cast<unsigned>(whole), distances, least, powers, weights, ahead);
  for (std::size_t first = 0; first < size; first += kChains * kWidth) {
    Chains ratio = load_chains(distances + first);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kChains; ++v)
      ratio.at[v] = hn::Div(load(least + first % kStride + v * kWidth), ratio.at[v]);
    store_chains(ratio, weights + first);
  }
  for (std::size_t first = 0; first < size; first += kChains * kWidth) {
    ahead.fetch_lines(kChains);
    store_chains(times(binary_logarithm(load_chains(weights + first)), power), powers + first);
  }
  for (std::size_t first = 0; first < size; first += kChains * kWidth) {
    ahead.fetch_lines(kChains);
    const Chains r = power_of_two(load_chains(powers + first));
    store_chains(r, powers + first);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kChains; ++v) {
      const Vec ratio = load(weights + first + v * kWidth);
      store(hn::Mul(r.at[v], squared ? ratio : hn::Mul(ratio, ratio)), weights + first + v * kWidth);
    }
  }
}

/// Gives the rows of one vector that lie on a prototype, or with `all` each of them, wholly to the nearest.
HWY_INLINE void make_crisp(const float* distances, std::size_t clusters, Vec least, bool all, float* powers,
                           float* weights) {
  const auto crisp = all ? hn::Eq(least, least) : hn::Eq(least, splat(0.0F));
  if (hn::AllFalse(kTag, crisp)) return;
  const Vec nearest = nearest_index(distances, clusters, least);
  for (std::size_t c = 0; c < clusters; ++c) {
    const Vec share = hn::IfThenElseZero(hn::Eq(nearest, splat(static_cast<float>(c))), splat(1.0F));
    for (float* values : {powers + c * kStride, weights + c * kStride})
      store(hn::IfThenElse(crisp, share, load(values)), values);
  }
}

HWY_INLINE double sum_objective(const float* shares, const float* least, const StagedTile& tile,
                                Metric metric) {
  constexpr int kSums = 8;
  const bool squared = metric == Metric::kEuclidean;
  double sums[kSums] = {};
  for (int first = 0; first < kLanes; first += kSums) {
#pragma omp simd
    for (int at = 0; at < kSums; ++at) {
      const int lane = first + at;
      const double term =
          static_cast<double>(shares[lane] * tile.correction[lane] * tile.correction[lane]) * least[lane];
      sums[at] += term * (squared ? 1.0F : least[lane]);
    }
  }
  double objective = 0.0;
  for (const double sum : sums) objective += sum;
  return objective;
}

/// Turns the workspace's raw distances into w u^m, as [cluster][lane], and if asked leaves u in the
/// workspace. Returns the tile's objective.
///
/// With r = (least / d)^(2/(m-1)) and S = sum r: u = r / S, u^m = r (least / d)^2 S^-m, and
/// sum u^m d^2 = least^2 S^(1-m). So each cluster needs one power, and none of them overflows.
HWY_NOINLINE double weigh(const Problems& problems, const StagedTile& tile, Workspace& work,
                          float* HWY_RESTRICT weights, bool with_memberships, Lookahead ahead = {}) {
  const auto clusters = static_cast<std::size_t>(problems.clusters);
  const float* distances = work.distances.get();
  float* powers = work.memberships.get();
  const bool hard = problems.fuzzifier == 1.0F;
  alignas(64) float least[kLanes];
  alignas(64) float totals[kLanes];
  alignas(64) float factors[kLanes];
  constexpr std::size_t kStep = kChains * kWidth;
  bool has_crisp_rows = hard;
  for (std::size_t lane = 0; lane < kStride; lane += kStep) {
    Chains lowest = load_chains(distances + lane);
    for (std::size_t c = 1; c < clusters; ++c) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kChains; ++v)
        lowest.at[v] = hn::Min(lowest.at[v], load(distances + c * kStride + lane + v * kWidth));
    }
    store_chains(lowest, least + lane);
    for (const Vec one : lowest.at) has_crisp_rows |= !hn::AllFalse(kTag, hn::Eq(one, splat(0.0F)));
  }
  if (!hard) raise_ratios(problems, distances, least, powers, weights, ahead);
  for (std::size_t lane = 0; lane < kStride && has_crisp_rows; lane += kWidth)
    make_crisp(distances + lane, clusters, load(least + lane), hard, powers + lane, weights + lane);
  for (std::size_t lane = 0; lane < kStride; lane += kStep) {
    Chains total = load_chains(powers + lane);
    for (std::size_t c = 1; c < clusters; ++c) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kChains; ++v)
        total.at[v] = hn::Add(total.at[v], load(powers + c * kStride + lane + v * kWidth));
    }
    store_chains(total, totals + lane);
    Chains factor = power_of_two(times(binary_logarithm(total), -problems.fuzzifier));
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kChains; ++v)
      factor.at[v] = hn::Mul(factor.at[v], load(&tile.weight[lane + v * kWidth]));
    store_chains(factor, factors + lane);
    for (float* own = weights + lane; own < weights + clusters * kStride; own += kStride) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kChains; ++v)
        store(hn::Mul(load(own + v * kWidth), factor.at[v]), own + v * kWidth);
    }
  }
  for (std::size_t at = 0; with_memberships && at < clusters * kStride; at += kWidth) {
    store(hn::Div(load(powers + at), load(totals + at % kStride)), powers + at);
  }
  for (std::size_t lane = 0; lane < kStride; lane += kWidth)
    store(hn::Mul(load(factors + lane), load(totals + lane)), factors + lane);
  return sum_objective(factors, least, tile, problems.distance.metric);
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
