// The passes in which a thread takes one customer, so that a warp reads 32 neighbouring values at a time.
#include "kernels/cuda/tile.cuh"
#include "kernels/scans.hpp"

namespace slpforge::kernels::gpu {
namespace {

__global__ void __launch_bounds__(kThreads)
    scan_kernel(const Work work, Scan scan, const float* table, float* out) {
  const std::int64_t index = std::int64_t{block_index()} * kLaneThreads + thread_index() / kLanes;
  if (index >= work.run_count) return;
  const Run run = work.runs[index];
  const int lane = thread_index() % kLanes;
  scan_customer(scan, {work.tiles + lane, work.refs + run.first, run.count,
                       work.gathered_from < 0 ? -1 : run.first - work.gathered_from, work.scale + lane,
                       work.weight + lane, table, work.slots,
                       out + std::int64_t{run.segment} * scan_values(scan, work.slots) * kLanes + lane});
}

/// A thread takes four centres, and a block sixteen.
__global__ void __launch_bounds__(kThreads)
    cost_kernel(const Work work, const DeviceProblems centres, float* out) {
  const int slices = blocks_of(centres.clusters, kLaneThreads * kQuad);
  const Run run = work.runs[block_index() / slices];
  const int first = (block_index() % slices * kLaneThreads + thread_index() / kLanes) * kQuad;
  const int lane = thread_index() % kLanes;
  if (first >= centres.clusters) return;
  const bool squared = centres.distance.metric == Metric::kEuclidean;
  Quad costs = {};
  for (int position = run.first; position < run.first + run.count; ++position) {
    const TileRef ref = work.refs[position];
    const float* readings = readings_of(work, position) + lane;
    const float* own = centres.prototypes + std::int64_t{ref.day} * centres.clusters * work.slots;
    const float scale = ref.factor * work.scale[ref.lanes * kLanes + lane];
    Quad sums = {};
    for (int slot = 0; slot < work.slots; ++slot) {
      const float x = readings[slot * kLanes] * scale;
#pragma unroll
      for (int c = 0; c < kQuad; ++c) {
        const float gap = x == x ? x - own[min(first + c, centres.clusters - 1) * work.slots + slot] : 0.0F;
        sums.at[c] += squared ? gap * gap : fabsf(gap);
      }
    }
#pragma unroll
    for (int c = 0; c < kQuad; ++c) costs.at[c] += work.weight[ref.lanes * kLanes + lane] * sums.at[c];
  }
#pragma unroll
  for (int c = 0; c < kQuad; ++c) {
    if (first + c < centres.clusters)
      out[(std::int64_t{run.segment} * centres.clusters + first + c) * kLanes + lane] = costs.at[c];
  }
}

}  // namespace

void launch_scan(const Work& work, Scan scan, const float* table, float* out) {
  launch(scan_kernel, blocks_of(work.run_count, kLaneThreads), 0, work.stream, work, scan, table, out);
}

void launch_customer_costs(const Work& work, const DeviceProblems& centres, float* out) {
  launch(cost_kernel, std::int64_t{work.run_count} * blocks_of(centres.clusters, kLaneThreads * kQuad), 0,
         work.stream, work, centres, out);
}

}  // namespace slpforge::kernels::gpu
