// The sums behind the validity indices, over one batch. Highway includes this file once for each target.
// `out` holds the problems of the batch's set, and the pass is unweighted.
#if defined(SLPFORGE_CPU_VALIDITY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_VALIDITY_INL
#undef SLPFORGE_CPU_VALIDITY_INL
#else
#define SLPFORGE_CPU_VALIDITY_INL
#endif

#include <limits>

#include "kernels/cpu/memberships-inl.hpp"
#include "kernels/cpu/products-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// Stages a batch's tile and leaves its distances, memberships and weights in the workspace.
HWY_INLINE void weigh_tile(const Pass& pass, const Segment& batch, int index, int problem, Workspace& work) {
  StagedTile& tile = work.tiles[index];
  if (problem == pass.problems.first[batch.set]) stage(pass, pass.list->tiles[batch.first + index], tile);
  if (tile.has_gaps) presence_of(tile);
  raw_distances(pass, tile, problem, work.distances.get());
  weigh(pass.problems, tile, work, work.weights[index].get(), true);
}

/// Writes rows minus a prototype as [slot][lane], with 0 in the gaps.
HWY_INLINE void subtract(const StagedTile& tile, const float* prototype, std::size_t slots, float* out) {
  for (std::size_t at = 0; at < slots * kStride; at += kWidth) {
    const Vec present = tile.has_gaps ? load(tile.presence.get() + at) : splat(1.0F);
    store(hn::NegMulAdd(splat(prototype[at / kStride]), present, load(tile.values + at)), out + at);
  }
}

/// Multiplies each slot of a tile by its lane's weight.
HWY_INLINE void scale_lanes(const float* tile, const float* weights, std::size_t slots, float* out) {
  for (std::size_t at = 0; at < slots * kStride; at += kWidth) {
    store(hn::Mul(load(tile + at), load(weights + at % kStride)), out + at);
  }
}

HWY_INLINE float sum_uniqueness(const Problems& problems, const StagedTile& tile, const float* distances) {
  Vec sum = splat(0.0F);
  for (std::size_t lane = 0; lane < kStride && problems.clusters > 1; lane += kWidth) {
    Vec least = load(distances + lane);
    Vec second = splat(std::numeric_limits<float>::max());
    for (int c = 1; c < problems.clusters; ++c) {
      const Vec distance = load(distances + c * kStride + lane);
      second = hn::Min(second, hn::Max(least, distance));
      least = hn::Min(least, distance);
    }
    Vec ratio = hn::IfThenElse(hn::Gt(second, splat(0.0F)), hn::Div(least, second), splat(1.0F));
    if (problems.distance.metric == Metric::kEuclidean) ratio = hn::Sqrt(ratio);
    sum = hn::MulAdd(hn::Sub(splat(1.0F), ratio), load(&tile.weight[lane]), sum);
  }
  return sum_of_lanes(sum);
}

HWY_NOINLINE void partition_batch(const Pass& pass, const Segment& batch, Workspace& work,
                                  std::int64_t* out) {
  const Problems& problems = pass.problems;
  for (int problem = problems.first[batch.set]; problem < problems.first[batch.set + 1]; ++problem) {
    for (int index = 0; index < batch.count; ++index) {
      weigh_tile(pass, batch, index, problem, work);
      StagedTile& tile = work.tiles[index];
      float* distances = work.distances.get();
      float terms[kPartitionTerms] = {};
      terms[kRowCount] = sum_of_row(tile.weight.data());
      terms[kUniqueness] = sum_uniqueness(problems, tile, distances);
      if (problems.distance.metric != Metric::kEuclidean)
        sum_terms<Term::kSquare>(pass, tile, problem, distances, {});
      Vec squares = splat(0.0F);
      Vec compactness = splat(0.0F);
      for (std::size_t at = 0; at < problems.clusters * kStride; at += kWidth) {
        const Vec u = load(work.memberships.get() + at);
        const Vec square = hn::Mul(hn::Mul(u, u), load(&tile.weight[at % kStride]));
        squares = hn::Add(squares, square);
        compactness = hn::MulAdd(hn::Mul(square, load(&tile.correction[at % kStride])), load(distances + at),
                                 compactness);
      }
      terms[kSquaredMemberships] = sum_of_lanes(squares);
      terms[kCompactness] = sum_of_lanes(compactness);
      std::int64_t* limbs = out;
      for (const float term : terms) {
        add_wide(term, limbs);
        limbs += kWideLimbs;
      }
      for (int c = 0; c < problems.clusters; ++c, limbs += kWideLimbs) {
        add_wide(sum_of_row(work.weights[index].get() + c * kStride), limbs);
      }
    }
    out += problems.partition_size();
  }
}

HWY_NOINLINE void covariance_batch(const Pass& pass, const Segment& batch, SumScales scales, Workspace& work,
                                   std::int64_t* out) {
  const Problems& problems = pass.problems;
  const auto slots = static_cast<std::size_t>(problems.slots);
  const std::size_t square = slots * slots;
  for (int problem = problems.first[batch.set]; problem < problems.first[batch.set + 1]; ++problem) {
    for (int index = 0; index < batch.count; ++index) weigh_tile(pass, batch, index, problem, work);
    for (int c = 0; c < problems.clusters; ++c) {
      Operands residuals;
      for (int index = 0; index < batch.count; ++index) {
        float* residual = work.right[index].get();
        subtract(work.tiles[index], problems.prototypes_of(problem) + c * slots, slots, residual);
        scale_lanes(residual, work.weights[index].get() + c * kStride, slots, work.left[index].get());
        residuals.add(work.left[index].get(), residual);
      }
      add_fixed(multiply(residuals, slots, slots, work), square, scales.values, out + c * square);

      Operands with_gaps;
      float complete = 0.0F;
      for (int index = 0; index < batch.count; ++index) {
        const StagedTile& tile = work.tiles[index];
        const float* weights = work.weights[index].get() + c * kStride;
        if (tile.has_gaps) {
          scale_lanes(tile.presence.get(), weights, slots, work.left[index].get());
          with_gaps.add(work.left[index].get(), tile.presence.get());
        } else {
          complete += sum_of_row(weights);
        }
      }
      std::int64_t* weights = out + (problems.clusters + c) * square;
      if (with_gaps.count > 0)
        add_fixed(multiply(with_gaps, slots, slots, work), square, scales.weights, weights);
      add_constant(complete, square, scales.weights, weights);
    }
    out += problems.covariance_size();
  }
}

/// The memberships of a tile's rows that lie within one standard deviation of a prototype.
HWY_INLINE float sum_central(const StagedTile& tile, const float* residual, const float* whitening,
                             const float* memberships, std::size_t slots) {
  Vec mass = splat(0.0F);
  for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
    const Vec correction = load(&tile.correction[lane]);
    Vec radius = splat(0.0F);
    auto central = hn::Gt(load(&tile.weight[lane]), radius);
    // In many dimensions nearly all rows lie outside, and show it after a few of them.
    for (std::size_t p = 0; p < slots && !hn::AllFalse(kTag, central); ++p) {
      Vec along = splat(0.0F);
      for (std::size_t l = 0; l < slots; ++l) {
        along = hn::MulAdd(splat(whitening[p * slots + l]), load(residual + l * kStride + lane), along);
      }
      radius = hn::MulAdd(along, along, radius);
      central = hn::And(central, hn::Lt(hn::Mul(radius, correction), splat(1.0F)));
    }
    mass = hn::Add(mass, hn::IfThenElseZero(central, load(memberships + lane)));
  }
  return sum_of_lanes(mass);
}

HWY_NOINLINE void central_batch(const Pass& pass, const Segment& batch, const float* whitening,
                                Workspace& work, std::int64_t* out) {
  const Problems& problems = pass.problems;
  const auto slots = static_cast<std::size_t>(problems.slots);
  for (int problem = problems.first[batch.set]; problem < problems.first[batch.set + 1]; ++problem) {
    for (int index = 0; index < batch.count; ++index) {
      weigh_tile(pass, batch, index, problem, work);
      for (int c = 0; c < problems.clusters; ++c) {
        const StagedTile& tile = work.tiles[index];
        const float* matrix = whitening + (problem * problems.values() + c * slots) * slots;
        subtract(tile, problems.prototypes_of(problem) + c * slots, slots, work.right[0].get());
        add_wide(sum_central(tile, work.right[0].get(), matrix, work.memberships.get() + c * kStride, slots),
                 out);
      }
    }
    out += kWideLimbs;
  }
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
