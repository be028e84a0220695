// The fused pass for the usual sizes. A warp takes a batch, and a thread keeps the distances of two customers
// in registers, so there are no block barriers and no shuffles for the memberships.
//
// scripts/count-sass knows the loops that are not unrolled by the names of their variables.
#include "kernels/cuda/tile.cuh"

namespace slpforge::kernels::gpu {
namespace {

/// A thread's share of the sums is this many slots of every cluster.
constexpr int kOwnSlots = 3;
/// Slots that are loaded while those before them are worked on.
constexpr int kSlotsAhead = 8;

// The hardware's own functions. Their errors of about 2^-22 are multiplied by the exponent 2/(m - 1), as the
// rounding of the distances is anyway.
#ifdef __CUDA_ARCH__
__device__ inline float quick_reciprocal(float x) {
  asm("rcp.approx.ftz.f32 %0, %0;" : "+f"(x));
  return x;
}
__device__ inline float quick_power(float x, float exponent) {
  asm("lg2.approx.ftz.f32 %0, %0;" : "+f"(x));
  x *= exponent;
  asm("ex2.approx.ftz.f32 %0, %0;" : "+f"(x));
  return x;
}
#else
__device__ inline float quick_reciprocal(float x) { return 1.0F / x; }
__device__ inline float quick_power(float x, float exponent) { return exp2f(exponent * log2f(x)); }
#endif

/// For kSlots slots and up to kClusters clusters. The metric is Euclidean if kSquared, and otherwise
/// Manhattan.
template <int kSlots, int kClusters, bool kSquared>
class WarpBatch {
 public:
  static constexpr int kPadded = (kClusters + kQuad - 1) / kQuad * kQuad;
  static constexpr std::size_t kSharedBytes =
      sizeof(float) * ((kSlots + kClusters) * kRow + kSlots * (kPadded + kClusters));

  __device__ WarpBatch(const Work& work, const DeviceProblems& problems, const Task& task)
      : work_(work), problems_(problems), run_(task.run), next_tile_(readings(0)) {
    const float* from = problems.prototypes + std::int64_t{task.problem} * problems.clusters * kSlots;
#pragma unroll
    for (int at = thread_index(), turn = 0; turn < (kClusters * kSlots + kWarp - 1) / kWarp;
         ++turn, at += kWarp) {
      if (at >= kClusters * kSlots) continue;
      prototypes()[at % kSlots * kPadded + at / kSlots] = at < problems.clusters * kSlots ? from[at] : 0.0F;
      weights_with_gaps()[at] = 0.0F;
    }
#pragma unroll
    for (int k = 0; k < kSlotsAhead; ++k) ahead_[k] = next_tile_[k * kWarp];
    __syncwarp();
  }

  __device__ void add_tile(int index) {
    const TileRef ref = work_.refs[run_.first + index];
    const float2 scale = pair_of(work_.scale, ref);
    const float2 weight = pair_of(work_.weight, ref);
    Row rows[2] = {Row(problems_.clusters), Row(problems_.clusters)};
    measure(index, ref.factor * scale.x, ref.factor * scale.y, rows[0], rows[1]);
    const bool is_partial[2] = {weigh(rows[0], weight.x), weigh(rows[1], weight.y)};
    const bool has_gaps = __any_sync(kWholeWarp, is_partial[0] || is_partial[1]) != 0;
#pragma unroll
    for (int c = 0; c < kClusters; ++c) {
      reinterpret_cast<float2*>(table() + c * kRow)[thread_index()] =
          make_float2(rows[0].at[c], rows[1].at[c]);
      if (!has_gaps) whole_weights_[c] += rows[0].at[c] + rows[1].at[c];
    }
    __syncwarp();
#pragma unroll 1
    for (int quad = 0; quad < kOwnLanes; quad += kQuad) multiply<false>(quad, sums_);
    if (has_gaps) add_weights_with_gaps();
    __syncwarp();
  }

  /// `out` is the problem's.
  __device__ void hand_over(double value_scale, double weight_scale, std::int64_t* out) {
    const int size = problems_.clusters * kSlots;
    // By way of shared memory, so that the atomics of a warp are neighbours.
#pragma unroll
    for (int c = 0; c < kClusters; ++c) {
#pragma unroll
      for (int step = kWarp / 2; step > 0; step /= 2)
        whole_weights_[c] += __shfl_xor_sync(kWholeWarp, whole_weights_[c], step);
#pragma unroll
      for (int s = 0; s < kOwnSlots; ++s) {
        const float sum = over_parts(sums_[c][s]);
        if (thread_index() >= kSlotThreads) continue;
        values()[c * kSlots + own_slot(s)] = sum;
        weights_with_gaps()[c * kSlots + own_slot(s)] += whole_weights_[c];
      }
    }
    __syncwarp();
#pragma unroll 1
    for (int cell = thread_index(); cell < size; cell += kWarp) {
      add_atomically(out + cell, to_fixed(values()[cell], value_scale));
      add_atomically(out + size + cell, to_fixed(weights_with_gaps()[cell], weight_scale));
    }
    add_from_all_threads(objective_, out + 2 * size);
  }

 private:
  /// For the sums, the warp splits into parts. Each has all slots, and some of the lanes.
  static constexpr int kSlotThreads = kSlots / kOwnSlots;
  static constexpr int kOwnLanes = kLanes / (kWarp / kSlotThreads);
  static_assert(kSlots % kSlotsAhead == 0 && kWarp % kSlotThreads == 0 && kClusters <= kRow);

  /// A customer's raw distances, and later its w u^m.
  struct Row {
    float at[kClusters];
    float present = 0.0F;

    __device__ explicit Row(int clusters) {
#pragma unroll
      for (int c = 0; c < kClusters; ++c) at[c] = c < clusters ? 0.0F : INFINITY;
    }
  };

  /// In shared memory: [slot][kRow], [cluster][kRow], [slot][padded cluster] and [cluster][slot].
  __device__ static float* values() { return reinterpret_cast<float*>(shared_memory); }
  __device__ static float* table() { return values() + kSlots * kRow; }
  __device__ static float* prototypes() { return table() + kClusters * kRow; }
  __device__ static float* weights_with_gaps() { return prototypes() + kSlots * kPadded; }

  __device__ static int own_slot(int s) { return thread_index() % kSlotThreads + s * kSlotThreads; }
  __device__ static float over_parts(float value) {
#pragma unroll
    for (int step = kSlotThreads; step < kWarp; step *= 2) value += __shfl_xor_sync(kWholeWarp, value, step);
    return value;
  }
  __device__ static float2 pair_of(const float* lanes, const TileRef& ref) {
    return reinterpret_cast<const float2*>(lanes)[ref.lanes * kWarp + thread_index()];
  }
  [[nodiscard]] __device__ const float2* readings(int index) const {
    return reinterpret_cast<const float2*>(readings_of(work_, run_.first + min(index, run_.count - 1))) +
           thread_index();
  }

  __device__ void measure(int index, float first_scale, float second_scale, Row& first, Row& second) {
    const float2* tile = next_tile_;
    next_tile_ = readings(index + 1);
#pragma unroll 1
    for (int slot = 0; slot < kSlots; slot += kSlotsAhead) {
      const float2* later = slot + kSlotsAhead < kSlots ? tile + (slot + kSlotsAhead) * kWarp : next_tile_;
#pragma unroll
      for (int k = 0; k < kSlotsAhead; ++k) {
        const float2 read = ahead_[k];
        ahead_[k] = later[k * kWarp];
        Quad v[kPadded / kQuad];
#pragma unroll
        for (int q = 0; q < kPadded / kQuad; ++q)
          v[q] = load_quad(prototypes() + (slot + k) * kPadded + q * kQuad);
        reinterpret_cast<float2*>(values() + (slot + k) * kRow)[thread_index()] =
            make_float2(add_terms(read.x, first_scale, v, first), add_terms(read.y, second_scale, v, second));
      }
    }
  }

  /// Returns the value as it is staged. A gap's term is 0 - 0 v, which costs nothing beside the others.
  __device__ static float add_terms(float reading, float scale, const Quad* v, Row& row) {
    const bool is_read = reading == reading;
    const float present = is_read ? 1.0F : 0.0F;
    const float x = is_read ? fmaf(reading, scale, 0.0F) : -0.0F;  // Adding 0 turns a reading of -0 into 0.
    row.present += present;
#pragma unroll
    for (int c = 0; c < kClusters; ++c) {
      const float gap = fmaf(-present, v[c / kQuad].at[c % kQuad], x);
      row.at[c] += kSquared ? gap * gap : fabsf(gap);
    }
    return x;
  }

  /// kernels/cpu/memberships-inl.hpp has the algebra. Returns whether the row counts and has a gap.
  __device__ bool weigh(Row& row, float weight) {
    float least = row.at[0];
#pragma unroll
    for (int c = 1; c < kClusters; ++c) least = fminf(least, row.at[c]);
    const bool is_hard = problems_.fuzzifier == 1.0F;
    const bool is_crisp = is_hard || least < FLT_MIN;
    const float exponent =
        is_hard ? 1.0F : (kSquared ? 1.0F : 2.0F) * quick_reciprocal(problems_.fuzzifier - 1.0F);
    float total = 0.0F;
#pragma unroll
    for (int c = 0; c < kClusters; ++c) {
      const bool is_first = row.at[c] == least && (total == 0.0F || !is_crisp);
      const float ratio = is_first ? 1.0F : (is_crisp ? 0.0F : least * quick_reciprocal(row.at[c]));
      const float r = quick_power(ratio, exponent);
      total += r;
      row.at[c] = r * (kSquared ? ratio : ratio * ratio);
    }
    const bool counts = row.present > 0.0F && weight > 0.0F;
    const float factor =
        counts ? (problems_.weighted ? weight : 1.0F) * quick_power(total, -problems_.fuzzifier) : 0.0F;
#pragma unroll
    for (int c = 0; c < kClusters; ++c) row.at[c] *= factor;
    const float correction = static_cast<float>(kSlots) * quick_reciprocal(fmaxf(row.present, 1.0F));
    objective_ +=
        static_cast<double>(factor * total * correction * correction) * least * (kSquared ? 1.0F : least);
    return counts && row.present < static_cast<float>(kSlots);
  }

  /// Adds four lanes' weights times their values or, with kPresence, times whether they have one.
  template <bool kPresence>
  __device__ static void multiply(int quad, float (&sums)[kClusters][kOwnSlots]) {
    const int lane = thread_index() / kSlotThreads * kOwnLanes + quad;
    Quad x[kOwnSlots];
#pragma unroll
    for (int s = 0; s < kOwnSlots; ++s) {
      x[s] = load_quad(values() + own_slot(s) * kRow + lane);
#pragma unroll
      for (int l = 0; l < kQuad && kPresence; ++l) x[s].at[l] = presence(x[s].at[l]);
    }
#pragma unroll
    for (int c = 0; c < kClusters; ++c) {
      const Quad w = load_quad(table() + c * kRow + lane);
#pragma unroll
      for (int at = 0; at < kQuad * kOwnSlots; ++at)
        sums[c][at % kOwnSlots] += w.at[at / kOwnSlots] * x[at % kOwnSlots].at[at / kOwnSlots];
    }
  }

  /// They live in shared memory, as a second set of sums would not fit the registers.
  __device__ static void add_weights_with_gaps() {
    float sums[kClusters][kOwnSlots] = {};
#pragma unroll 1
    for (int gap_quad = 0; gap_quad < kOwnLanes; gap_quad += kQuad) multiply<true>(gap_quad, sums);
#pragma unroll
    for (int at = 0; at < kClusters * kOwnSlots; ++at) {
      const float sum = over_parts(sums[at / kOwnSlots][at % kOwnSlots]);
      if (thread_index() < kSlotThreads)
        weights_with_gaps()[at / kOwnSlots * kSlots + own_slot(at % kOwnSlots)] += sum;
    }
  }

  const Work& work_;
  const DeviceProblems& problems_;
  Run run_;
  const float2* next_tile_;
  float2 ahead_[kSlotsAhead];
  float sums_[kClusters][kOwnSlots] = {};
  /// Of the tiles without gaps, where they are the same in every slot.
  float whole_weights_[kClusters] = {};
  double objective_ = 0.0;
};

/// Without the bound of one block, ptxas would spill to make room for more.
template <int kSlots, int kClusters, bool kSquared>
__global__ void __launch_bounds__(kWarp, 1)
    fuzzy_warp_kernel(const Work work, const DeviceProblems problems, double value_scale, double weight_scale,
                      std::int64_t* out) {
  const Task task(work, problems, block_index());
  if (!task.exists) return;
  WarpBatch<kSlots, kClusters, kSquared> batch(work, problems, task);
#pragma unroll 1
  for (int tile = 0; tile < task.run.count; ++tile) batch.add_tile(tile);
  batch.hand_over(value_scale, weight_scale,
                  out + std::int64_t{task.problem} * (2 * problems.clusters * kSlots + kWideLimbs));
}

struct WarpKernel {
  void (*kernel)(Work, DeviceProblems, double, double, std::int64_t*) = nullptr;
  std::size_t shared_bytes = 0;
};

/// The first of the bounds that holds the clusters.
template <int kSlots, int kBound, int... kLarger>
WarpKernel kernel_for(int clusters, bool is_squared) {
  if (clusters <= kBound) {
    return is_squared ? WarpKernel{fuzzy_warp_kernel<kSlots, kBound, true>,
                                   WarpBatch<kSlots, kBound, true>::kSharedBytes}
                      : WarpKernel{fuzzy_warp_kernel<kSlots, kBound, false>,
                                   WarpBatch<kSlots, kBound, false>::kSharedBytes};
  }
  if constexpr (sizeof...(kLarger) > 0) return kernel_for<kSlots, kLarger...>(clusters, is_squared);
  return {};
}

}  // namespace

bool launch_fuzzy_warps(const Work& work, const DeviceProblems& problems, double value_scale,
                        double weight_scale, std::int64_t* out) {
  if (problems.distance.metric == Metric::kExponential) return false;
  const bool is_squared = problems.distance.metric == Metric::kEuclidean;
  WarpKernel chosen;
  if (work.slots == 24) chosen = kernel_for<24, 4, 10, 16, 25>(problems.clusters, is_squared);
  if (work.slots == 48) chosen = kernel_for<48, 4, 10, 16, 25>(problems.clusters, is_squared);
  if (work.slots == 96) chosen = kernel_for<96, 4, 10, 16, 25>(problems.clusters, is_squared);
  if (chosen.kernel == nullptr) return false;
  launch<kWarp>(chosen.kernel, std::int64_t{work.run_count} * problems.most, chosen.shared_bytes, work.stream,
                work, problems, value_scale, weight_scale, out);
  return true;
}

}  // namespace slpforge::kernels::gpu
