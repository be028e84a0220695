// The passes of fuzzy c-means over one batch. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_CLUSTERING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_CLUSTERING_INL
#undef SLPFORGE_CPU_CLUSTERING_INL
#else
#define SLPFORGE_CPU_CLUSTERING_INL
#endif

#include "kernels/cpu/memberships-inl.hpp"
#include "kernels/cpu/products-inl.hpp"
#include "kernels/draw.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// The list's tile after `tile`. It is most often the one that this thread stages next.
HWY_INLINE Lookahead after(const Pass& pass, const TileRef& tile) {
  if (&tile == &pass.list->tiles.back()) return {};
  const float* next = pass.tiles.tile((&tile + 1)->tile);
  return {next, next + pass.tiles.tile_size()};
}

/// The sums of weights, by cluster and slot, over the tiles of a batch that have few gaps or none. They are
/// each cluster's total, less the weights in the slot's gaps.
class NearlyWholeWeights {
 public:
  HWY_INLINE NearlyWholeWeights(const Problems& problems, Workspace& work)
      : clusters_(problems.clusters), slots_(problems.slots), work_(work) {
    std::fill_n(work.totals.get(), clusters_ * kWidth, 0.0F);
    std::fill_n(work.missed.get(), clusters_ * slots_, 0.0F);
  }

  HWY_INLINE void add(int index) {
    tiles_[count_++] = index;
    const float* HWY_RESTRICT weights = work_.weights[index].get();
    float* totals = work_.totals.get();
    for (std::size_t c = 0; c < clusters_; ++c)
      store(hn::Add(load(totals + c * kWidth), fold_row(weights + c * kStride)), totals + c * kWidth);
    for (const Gap gap : work_.tiles[index].few_gaps) {
      float* HWY_RESTRICT missed = work_.missed.get() + gap.slot;
#pragma GCC unroll 4
      for (std::size_t c = 0; c < clusters_; ++c) missed[c * slots_] += weights[c * kStride + gap.lane];
    }
  }

  /// As [cluster][slot]. Call it once.
  [[nodiscard]] HWY_INLINE const float* sums() const {
    float* sums = work_.missed.get();
    for (std::size_t c = 0; c < clusters_; ++c) {
      const float total = sum_of_lanes(load(work_.totals.get() + c * kWidth));
      float* own = sums + c * slots_;
      // Where most of the weight lies in gaps, the difference has too few digits.
      const float least = total / 16.0F;
      int doubtful = 0;
#pragma omp simd reduction(+ : doubtful)
      for (std::size_t slot = 0; slot < slots_; ++slot) {
        own[slot] = total - own[slot];
        doubtful += own[slot] < least ? 1 : 0;
      }
      for (std::size_t slot = 0; slot < slots_ && doubtful > 0; ++slot) {
        if (own[slot] < least) own[slot] = summed_directly(c, slot);
      }
    }
    return sums;
  }

 private:
  [[nodiscard]] HWY_NOINLINE float summed_directly(std::size_t cluster, std::size_t slot) const {
    Vec sum = splat(0.0F);
    for (int at = 0; at < count_; ++at) {
      const StagedTile& tile = work_.tiles[tiles_[at]];
      alignas(64) float read[kLanes];
      std::copy_n(work_.weights[tiles_[at]].get() + cluster * kStride, kLanes, read);
      for (std::uint64_t rest = tile.has_gaps ? tile.gap_bits[slot] : 0; rest != 0; rest &= rest - 1)
        read[std::countr_zero(rest)] = 0.0F;
      sum = hn::Add(sum, fold_row(read));
    }
    return sum_of_lanes(sum);
  }

  std::size_t clusters_;
  std::size_t slots_;
  Workspace& work_;
  int tiles_[kBatchTiles] = {};
  int count_ = 0;
};

/// Adds a batch's sums to `out`, which holds the problems of the batch's set.
HWY_NOINLINE void fuzzy_batch(const Pass& pass, const Segment& batch, SumScales scales, Workspace& work,
                              std::int64_t* out) {
  const Problems& problems = pass.problems;
  const auto clusters = static_cast<std::size_t>(problems.clusters);
  const auto slots = static_cast<std::size_t>(problems.slots);
  const int first = problems.first[batch.set];
  for (int problem = first; problem < problems.first[batch.set + 1]; ++problem) {
    Operands all;
    Operands with_many_gaps;
    NearlyWholeWeights nearly_whole(problems, work);
    double objective = 0.0;
    for (int index = 0; index < batch.count; ++index) {
      const TileRef& ref = pass.list->tiles[batch.first + index];
      StagedTile& tile = work.tiles[index];
      float* weights = work.weights[index].get();
      Lookahead ahead = problem == first ? stage(pass, ref, tile, after(pass, ref)) : Lookahead{};
      ahead = raw_distances(pass, tile, problem, work.distances.get(), ahead);
      objective += weigh(problems, tile, work, weights, false, ahead);
      all.add(weights, tile.values);
      if (tile.has_gaps && tile.few_gaps.empty()) {
        with_many_gaps.add(weights, presence_of(tile));
      } else {
        nearly_whole.add(index);
      }
    }
    std::int64_t* sums = out + (problem - first) * problems.fuzzy_size();
    std::int64_t* weights = sums + problems.values();
    add_fixed(multiply(all, clusters, slots, work), problems.values(), scales.values, sums);
    if (with_many_gaps.count > 0)
      add_fixed(multiply(with_many_gaps, clusters, slots, work), problems.values(), scales.weights, weights);
    add_fixed(nearly_whole.sums(), problems.values(), scales.weights, weights);
    add_wide(objective, weights + problems.values());
  }
}

/// Lowers `tickets`, which holds the problems of the batch's set.
HWY_NOINLINE void draw_batch(const Pass& pass, const Segment& batch, const std::uint64_t* keys,
                             Workspace& work, std::int64_t* tickets) {
  const Problems& problems = pass.problems;
  const int first = problems.first[batch.set];
  StagedTile& tile = work.tiles[0];
  for (const TileRef& ref : pass.list->tiles_of(batch)) {
    stage(pass, ref, tile);
    for (int problem = first; problem < problems.first[batch.set + 1]; ++problem) {
      double masses[kLanes];
      std::copy(tile.weight.begin(), tile.weight.end(), masses);
      if (problems.clusters > 0) {
        float* distances = work.distances.get();
        raw_distances(pass, tile, problem, distances);
        for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
          store(least_distance(distances + lane, problems.clusters), distances + lane);
        }
        for (int lane = 0; lane < kLanes; ++lane) {
          masses[lane] *= squared_distance(distances[lane], tile.correction[lane], problems.distance.metric);
        }
      }
      std::int64_t& ticket = tickets[problem - first];
      ticket = std::min(ticket, tile_ticket(masses, ref.id, keys[problem]));
    }
  }
}

/// Each day is a problem, whose prototypes are that day of the centres.
HWY_NOINLINE void cost_segment(const Pass& pass, const Segment& segment, Workspace& work, float* out) {
  const std::size_t size = pass.problems.clusters * kStride;
  StagedTile& tile = work.tiles[0];
  float* distances = work.distances.get();
  std::fill_n(out, size, 0.0F);
  for (const TileRef& ref : pass.list->tiles_of(segment)) {
    const Lookahead ahead = stage(pass, ref, tile, after(pass, ref));
    raw_distances(pass, tile, ref.day, distances, ahead);
    for (std::size_t at = 0; at < size; at += kWidth)
      store(hn::MulAdd(load(&tile.weight[at % kStride]), load(distances + at), load(out + at)), out + at);
  }
}

HWY_NOINLINE void vote_segment(const Pass& pass, const Segment& segment, Workspace& work, std::int32_t* out) {
  const auto clusters = static_cast<std::size_t>(pass.problems.clusters);
  StagedTile& tile = work.tiles[0];
  float* counts = work.totals.get();
  float* distances = work.distances.get();
  std::fill_n(counts, clusters * kStride, 0.0F);
  for (const TileRef& ref : pass.list->tiles_of(segment)) {
    const Lookahead ahead = stage(pass, ref, tile, after(pass, ref));
    raw_distances(pass, tile, pass.problems.first[segment.set], distances, ahead);
    for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
      const Vec nearest =
          nearest_index(distances + lane, clusters, least_distance(distances + lane, clusters));
      const Vec vote = hn::IfThenElseZero(hn::Gt(load(&tile.weight[lane]), splat(0.0F)), splat(1.0F));
      for (std::size_t c = 0; c < clusters; ++c) {
        float* count = counts + c * kStride + lane;
        store(hn::Add(load(count), hn::IfThenElseZero(hn::Eq(nearest, splat(static_cast<float>(c))), vote)),
              count);
      }
    }
  }
  for (std::size_t lane = 0; lane < kStride; ++lane) {
    float most = 0.0F;
    out[lane] = -1;
    for (std::size_t c = 0; c < clusters; ++c) {
      if (counts[c * kStride + lane] <= most) continue;
      most = counts[c * kStride + lane];
      out[lane] = static_cast<std::int32_t>(c);
    }
  }
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
