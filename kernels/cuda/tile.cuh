// What a thread block does with one tile: stage it, measure its distances, and weigh its rows.
#pragma once

#include <cfloat>

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/launches.hpp"

namespace slpforge::kernels::gpu {

/// A thread works on four lanes and four clusters or slots at once.
constexpr int kQuad = 4;
constexpr int kLaneQuads = kLanes / kQuad;
/// A row of lanes in shared memory. The padding puts neighbouring rows in different banks.
constexpr int kRow = kLanes + kQuad;
/// The threads that share a lane.
constexpr int kLaneThreads = kThreads / kLanes;

__device__ inline const float* readings_of(const Work& work, int position) {
  const std::int64_t tile = work.gathered_from < 0 ? work.refs[position].tile : position - work.gathered_from;
  return work.tiles + tile * work.slots * kLanes;
}

/// A staged gap is -0: it adds nothing to a sum, and needs no mask beside it.
__device__ inline bool is_gap(float value) { return __float_as_uint(value) == 0x80000000U; }
__device__ inline float presence(float value) { return is_gap(value) ? 0.0F : 1.0F; }

struct Quad {
  float at[kQuad];
};

__device__ inline Quad load_quad(const float* from) {
  const float4 value = *reinterpret_cast<const float4*>(from);
  return {{value.x, value.y, value.z, value.w}};
}

__device__ inline void store_quad(const Quad& quad, float* to) {
  *reinterpret_cast<float4*>(to) = make_float4(quad.at[0], quad.at[1], quad.at[2], quad.at[3]);
}

/// The sizes of a block's shared memory.
struct TileShape {
  int slots;
  int clusters;
  int padded_clusters;
  /// With few clusters, this many threads share the slots of each distance, so that none is idle.
  int parts;
  int table_rows;

  SLPFORGE_ANYWHERE TileShape(int slot_count, int cluster_count)
      : slots(slot_count),
        clusters(cluster_count),
        padded_clusters(kQuad * blocks_of(cluster_count > 0 ? cluster_count : 1, kQuad)),
        parts(padded_clusters < kLanes ? kLanes / padded_clusters : 1),
        table_rows(padded_clusters < kLanes ? kLanes : padded_clusters) {}

  /// `extra` floats follow for the kernel's own use.
  [[nodiscard]] std::size_t bytes(int extra = 0) const {
    return sizeof(float) * static_cast<std::size_t>((slots + table_rows) * kRow + slots * padded_clusters +
                                                    (kLaneThreads + 2) * kLanes + extra);
  }
};

/// A row's nearest prototype, by its raw distance: without H/I, and squared if it is Euclidean.
struct Nearest {
  float distance;
  int cluster;
};

/// Every thread of the block makes every call. After stage() and after measure() the block is in step, and
/// before the next stage() the caller must bring it in step again.
class Tile {
 public:
  __device__ Tile(const Work& work, const DeviceProblems& problems, int problem)
      : work_(work),
        problems_(problems),
        shape_(work.slots, problems.clusters),
        values_(reinterpret_cast<float*>(shared_memory)),
        table_(values_ + shape_.slots * kRow),
        prototypes_(table_ + shape_.table_rows * kRow),
        counts_(prototypes_ + shape_.slots * shape_.padded_clusters) {
    const float* from =
        problems.prototypes + static_cast<std::int64_t>(problem) * shape_.clusters * shape_.slots;
    for (int at = thread_index(); at < shape_.padded_clusters * shape_.slots; at += kThreads) {
      const int cluster = at / shape_.slots;
      prototypes_[at % shape_.slots * shape_.padded_clusters + cluster] =
          cluster < shape_.clusters ? from[at] : 0.0F;
    }
  }

  [[nodiscard]] __device__ const TileShape& shape() const { return shape_; }
  [[nodiscard]] __device__ bool has_gaps() const { return has_gaps_; }
  /// [slot][kRow]
  [[nodiscard]] __device__ float* values() const { return values_; }
  /// [cluster][kRow]: raw distances after nearest(), and w u^m after weigh(). It has room for kLanes rows.
  [[nodiscard]] __device__ float* table() const { return table_; }
  /// By lane. The weight of a row that is skipped is 0.
  [[nodiscard]] __device__ float* weights() const { return counts_ + kLaneThreads * kLanes; }
  [[nodiscard]] __device__ float* corrections() const { return weights() + kLanes; }
  [[nodiscard]] __device__ float* extra() const { return corrections() + kLanes; }

  /// For nearest() and weigh(), four neighbouring threads share a lane, and take every fourth cluster.
  __device__ static int lane() { return thread_index() / kLaneThreads; }
  __device__ static int first_cluster() { return thread_index() % kLaneThreads; }

  /// Reads a tile, a warp to 32 neighbouring lanes, and asks for the next one meanwhile.
  __device__ void stage(const Run& run, int index) {
    const TileRef ref = work_.refs[run.first + index];
    const float* readings = readings_of(work_, run.first + index);
    if (index + 1 < run.count) prefetch(readings_of(work_, run.first + index + 1));
    const int own = thread_index() % kLanes;
    const float scale = ref.factor * work_.scale[ref.lanes * kLanes + own];
    float present = 0.0F;
#pragma unroll 4
    for (int slot = thread_index() / kLanes; slot < shape_.slots; slot += kLaneThreads) {
      const float reading = readings[slot * kLanes + own];
      const bool read = reading == reading;
      const float value = reading * scale;
      values_[slot * kRow + own] = read ? (value == 0.0F ? 0.0F : value) : -0.0F;
      present += read ? 1.0F : 0.0F;
    }
    counts_[thread_index()] = present;
    __syncthreads();
    bool partial = false;
    if (thread_index() < kLanes) {
      for (int other = 1; other < kLaneThreads; ++other) present += counts_[other * kLanes + own];
      const float weight = work_.weight[ref.lanes * kLanes + own];
      const bool counts = present > 0.0F && weight > 0.0F;
      weights()[own] = counts ? (problems_.weighted ? weight : 1.0F) : 0.0F;
      corrections()[own] = static_cast<float>(shape_.slots) / fmaxf(present, 1.0F);
      partial = counts && present < static_cast<float>(shape_.slots);
    }
    has_gaps_ = __syncthreads_or(partial ? 1 : 0) != 0;
  }

  /// Leaves the parts of each raw distance in the table.
  __device__ void measure(Metric metric) const {
    if (metric == Metric::kEuclidean) measure_as<Metric::kEuclidean>();
    if (metric == Metric::kManhattan) measure_as<Metric::kManhattan>();
    if (metric == Metric::kExponential) measure_as<Metric::kExponential>();
    __syncthreads();
  }

  /// Joins the parts. A thread may then read the distances of its own lane and clusters.
  [[nodiscard]] __device__ Nearest nearest() const {
    Nearest best{FLT_MAX, shape_.clusters};
    for (int cluster = first_cluster(); cluster < shape_.clusters; cluster += kLaneThreads) {
      float distance = 0.0F;
      for (int part = 0; part < shape_.parts; ++part)
        distance += table_[(part * shape_.padded_clusters + cluster) * kRow + lane()];
      table_[cluster * kRow + lane()] = distance;
      if (distance < best.distance) best = {distance, cluster};
    }
    for (int step = 1; step < kLaneThreads; step *= 2) {
      const Nearest other{__shfl_xor_sync(kWholeWarp, best.distance, step),
                          __shfl_xor_sync(kWholeWarp, best.cluster, step)};
      if (other.distance < best.distance || (other.distance == best.distance && other.cluster < best.cluster))
        best = other;
    }
    return best;
  }

  [[nodiscard]] __device__ double squared_distance(const Nearest& best) const {
    const double corrected = static_cast<double>(best.distance) * corrections()[lane()];
    return corrected * (problems_.distance.metric == Metric::kEuclidean ? corrections()[lane()] : corrected);
  }

  /// Turns this thread's distances into w u^m and, if asked, writes u as [cluster][kRow]. Returns w S^(1-m),
  /// which times the least squared distance is the row's objective; kernels/cpu/memberships-inl.hpp has the
  /// algebra.
  __device__ float weigh(const Nearest& best, float* memberships = nullptr) const {
    const bool squared = problems_.distance.metric == Metric::kEuclidean;
    const bool crisp = problems_.fuzzifier == 1.0F || best.distance == 0.0F;
    const float exponent = crisp ? 1.0F : (squared ? 1.0F : 2.0F) / (problems_.fuzzifier - 1.0F);
    float total = 0.0F;
    for (int cluster = first_cluster(); cluster < shape_.clusters; cluster += kLaneThreads) {
      const int at = cluster * kRow + lane();
      const float ratio = crisp ? (cluster == best.cluster ? 1.0F : 0.0F) : best.distance / table_[at];
      const float r = crisp ? ratio : exp2f(exponent * log2f(ratio));
      total += r;
      table_[at] = r * (squared ? ratio : ratio * ratio);
      if (memberships != nullptr) memberships[at] = r;
    }
    for (int step = 1; step < kLaneThreads; step *= 2) total += __shfl_xor_sync(kWholeWarp, total, step);
    const float factor = weights()[lane()] * exp2f(-problems_.fuzzifier * log2f(total));
    for (int cluster = first_cluster(); cluster < shape_.clusters; cluster += kLaneThreads) {
      table_[cluster * kRow + lane()] *= factor;
      if (memberships != nullptr) memberships[cluster * kRow + lane()] /= total;
    }
    return factor * total;
  }

 private:
  __device__ void prefetch([[maybe_unused]] const float* readings) const {
#ifdef __CUDA_ARCH__
    for (int at = thread_index() * kWarp; at < shape_.slots * kLanes; at += kThreads * kWarp) {
      asm volatile("prefetch.global.L2 [%0];" ::"l"(__cvta_generic_to_global(readings + at)));
    }
#endif
  }

  template <Metric kMetric>
  __device__ void measure_as() const {
    if (has_gaps_) return sum_terms<kMetric, true>();
    sum_terms<kMetric, false>();
  }

  /// Two loads from shared memory feed sixteen terms.
  template <Metric kMetric, bool kGaps>
  __device__ void sum_terms() const {
    const int cluster_quads = shape_.padded_clusters / kQuad;
    for (int item = thread_index(); item < kLaneQuads * cluster_quads * shape_.parts; item += kThreads) {
      const int first_lane = item % kLaneQuads * kQuad;
      const int first = item / kLaneQuads % cluster_quads * kQuad;
      const int part = item / kLaneQuads / cluster_quads;
      Quad sums[kQuad] = {};
#pragma unroll 1
      for (int slot = part; slot < shape_.slots; slot += shape_.parts) {
        const Quad x = load_quad(values_ + slot * kRow + first_lane);
        const Quad v = load_quad(prototypes_ + slot * shape_.padded_clusters + first);
#pragma unroll
        for (int l = 0; l < kQuad; ++l) {
#pragma unroll
          for (int c = 0; c < kQuad; ++c) {
            const float gap = kGaps ? x.at[l] - v.at[c] * presence(x.at[l]) : x.at[l] - v.at[c];
            if constexpr (kMetric == Metric::kEuclidean) sums[c].at[l] += gap * gap;
            if constexpr (kMetric == Metric::kManhattan) sums[c].at[l] += fabsf(gap);
            if constexpr (kMetric == Metric::kExponential)
              sums[c].at[l] += expm1f(fminf(problems_.distance.scale * fabsf(gap), kMaxExponent));
          }
        }
      }
#pragma unroll
      for (int c = 0; c < kQuad; ++c)
        store_quad(sums[c], table_ + (part * shape_.padded_clusters + first + c) * kRow + first_lane);
    }
  }

  const Work& work_;
  const DeviceProblems& problems_;
  TileShape shape_;
  float* values_;
  float* table_;
  float* prototypes_;  ///< [slot][padded cluster]
  float* counts_;
  bool has_gaps_ = false;
};

/// The run and the problem of a block. The problems of a run are neighbours, so they find its tiles in the L2
/// cache.
struct Task {
  Run run;
  int problem;
  bool exists;

  __device__ Task(const Work& work, const DeviceProblems& problems, int index)
      : run(work.runs[index / problems.most]),
        problem(problems.first[run.set] + index % problems.most),
        exists(problem < problems.first[run.set + 1]) {}
};

}  // namespace slpforge::kernels::gpu
