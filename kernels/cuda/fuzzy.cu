// The fused pass for any size and metric, with a block of threads to a batch. fuzzy_warp.cu has the usual
// cases.
#include "kernels/cuda/tile.cuh"

namespace slpforge::kernels::gpu {
namespace {

/// How threads share the weighted sums. An item is four clusters by four slots, and stays in one thread's
/// registers for a whole batch. Few items are each split by lanes into parts; many are split among blocks.
struct SumShape {
  int slot_quads;
  int items;
  int slices;
  int slice_items;
  int parts = 1;

  SLPFORGE_ANYWHERE SumShape(int slots, int clusters)
      : slot_quads(blocks_of(slots, kQuad)),
        items(slot_quads * blocks_of(clusters, kQuad)),
        slices(blocks_of(items, kThreads)),
        slice_items(blocks_of(items, slices)) {
    while (parts < kLaneQuads && 2 * parts * slice_items <= kThreads) parts *= 2;
  }

  /// An item's slots are spread out, so that neighbouring threads read neighbouring rows.
  [[nodiscard]] __device__ int slot(int item, int s) const { return item % slot_quads + s * slot_quads; }
  [[nodiscard]] __device__ int cluster(int item, int c) const { return item / slot_quads * kQuad + c; }
};

struct Sums {
  Quad values[kQuad];  ///< [cluster][slot]
  Quad weights[kQuad];
  /// The weights of tiles with no gaps are the same in every slot.
  Quad complete;
};

template <bool kGaps>
__device__ void accumulate(const Tile& tile, const SumShape& shape, int item, int part, Sums& sums) {
#pragma unroll 1
  for (int lane = part * kQuad; lane < kLanes; lane += shape.parts * kQuad) {
    Quad w[kQuad];
#pragma unroll
    for (int c = 0; c < kQuad; ++c) {
      w[c] = load_quad(tile.table() + shape.cluster(item, c) * kRow + lane);
      if constexpr (!kGaps) sums.complete.at[c] += (w[c].at[0] + w[c].at[1]) + (w[c].at[2] + w[c].at[3]);
    }
#pragma unroll
    for (int s = 0; s < kQuad; ++s) {
      const Quad x =
          load_quad(tile.values() + min(shape.slot(item, s), tile.shape().slots - 1) * kRow + lane);
#pragma unroll
      for (int l = 0; l < kQuad; ++l) {
#pragma unroll
        for (int c = 0; c < kQuad; ++c) {
          sums.values[c].at[s] += w[c].at[l] * x.at[l];
          if constexpr (kGaps) sums.weights[c].at[s] += w[c].at[l] * presence(x.at[l]);
        }
      }
    }
  }
}

/// Joins the parts of each item in a fixed order, and adds the result to `out` [cluster][slot] in fixed
/// point.
__device__ void flush(const Tile& tile, const SumShape& shape, int first_item, const Quad (&sums)[kQuad],
                      double scale, std::int64_t* out) {
  float* joined = tile.table();  // [cell of an item][thread]
#pragma unroll
  for (int cell = 0; cell < kQuad * kQuad; ++cell)
    joined[cell * kThreads + thread_index()] = sums[cell / kQuad].at[cell % kQuad];
  __syncthreads();
  for (int at = thread_index(); at < kQuad * kQuad * shape.slice_items; at += kThreads) {
    const int cell = at / shape.slice_items;
    const int own = at % shape.slice_items;
    const int cluster = shape.cluster(first_item + own, cell / kQuad);
    const int slot = shape.slot(first_item + own, cell % kQuad);
    if (cluster >= tile.shape().clusters || slot >= tile.shape().slots) continue;
    float sum = 0.0F;
    for (int part = 0; part < shape.parts; ++part)
      sum += joined[cell * kThreads + part * shape.slice_items + own];
    add_atomically(out + cluster * tile.shape().slots + slot, to_fixed(sum, scale));
  }
  __syncthreads();
}

__global__ void __launch_bounds__(kThreads, 2)
    fuzzy_kernel(const Work work, const DeviceProblems problems, double value_scale, double weight_scale,
                 std::int64_t* out) {
  const SumShape shape(work.slots, problems.clusters);
  const Task task(work, problems, block_index() / shape.slices);
  if (!task.exists) return;
  const int first_item = block_index() % shape.slices * shape.slice_items;
  const int item = first_item + thread_index() % shape.slice_items;
  const int part = thread_index() / shape.slice_items;

  Tile tile(work, problems, task.problem);
  Sums sums = {};
  double objective = 0.0;
  for (int index = 0; index < task.run.count; ++index) {
    tile.stage(task.run, index);
    tile.measure(problems.distance.metric);
    const Nearest best = tile.nearest();
    const float share = tile.weigh(best);
    if (Tile::first_cluster() == 0) objective += share * tile.squared_distance(best);
    __syncthreads();  // The sums need the weights of all lanes.
    if (part < shape.parts && item < shape.items) {
      if (tile.has_gaps()) {
        accumulate<true>(tile, shape, item, part, sums);
      } else {
        accumulate<false>(tile, shape, item, part, sums);
      }
    }
    __syncthreads();
  }

#pragma unroll
  for (int cell = 0; cell < kQuad * kQuad; ++cell)
    sums.weights[cell / kQuad].at[cell % kQuad] += sums.complete.at[cell / kQuad];
  const std::int64_t size = problems.clusters * work.slots;
  std::int64_t* own = out + task.problem * (2 * size + kWideLimbs);
  flush(tile, shape, first_item, sums.values, value_scale, own);
  flush(tile, shape, first_item, sums.weights, weight_scale, own + size);
  if (first_item == 0) add_from_all_threads(objective, own + 2 * size);
}

}  // namespace

cudaError_t find_kernel_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, fuzzy_kernel);
}

void launch_fuzzy_sums(const Work& work, const DeviceProblems& problems, double value_scale,
                       double weight_scale, std::int64_t* out) {
  if (launch_fuzzy_warps(work, problems, value_scale, weight_scale, out)) return;
  const std::int64_t blocks =
      std::int64_t{work.run_count} * problems.most * SumShape(work.slots, problems.clusters).slices;
  launch(fuzzy_kernel, blocks, TileShape(work.slots, problems.clusters).bytes(), work.stream, work, problems,
         value_scale, weight_scale, out);
}

}  // namespace slpforge::kernels::gpu
