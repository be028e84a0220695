// Banded dynamic time warping, with a thread for each pair of a row and a curve.
#include "kernels/cuda/block.cuh"
#include "kernels/cuda/launches.hpp"
#include "kernels/unit_steps.hpp"

namespace slpforge::kernels::gpu {
namespace {

/// Enough to fill a device, and few enough for their lines to fit in its memory.
constexpr int kMostWarpBlocks = 1024;
/// A longer line of the table than this, for each thread, does not fit in the shared memory of every GPU.
constexpr int kLongestSharedLine = 48;

__global__ void __launch_bounds__(kThreads)
    steps_kernel(const float* values, int count, int slots, int lanes, float* steps) {
  const int curve = block_index() * kThreads + thread_index();
  if (curve >= count) return;
  const std::int64_t first = std::int64_t{curve / lanes} * slots * lanes + curve % lanes;
  unit_steps(values + first, slots, lanes, steps + first);
}

/// `line` is a ring of `width` cells, kThreads apart. Cell j of the band replaces one that has left it.
__device__ float warp_pair(const float* row, const float* curve, int slots, int band, int width,
                           float* line) {
  float left = 0.0F;
  for (int i = 0; i < slots; ++i) {
    const int first = i > band ? i - band : 0;
    const int last = min(i + band, slots - 1);
    float diagonal = first > 0 ? line[(first - 1) % width * kThreads] : i == 0 ? 0.0F : INFINITY;
    left = INFINITY;
    const float value = curve[i];
    for (int j = first, cell = first % width; j <= last; ++j, cell = cell + 1 == width ? 0 : cell + 1) {
      const float above = i == 0 || j == i + band ? INFINITY : line[cell * kThreads];
      left = fabsf(value - row[j * kLanes]) + fminf(fminf(above, diagonal), left);
      line[cell * kThreads] = left;
      diagonal = above;
    }
  }
  return left;
}

__global__ void __launch_bounds__(kThreads)
    warp_kernel(const WarpWork work, int blocks, int width, float* lines, float* out) {
  float* line = lines == nullptr ? reinterpret_cast<float*>(shared_memory)
                                 : lines + std::int64_t{block_index()} * width * kThreads;
  const std::int64_t pairs = std::int64_t{work.tile_count} * work.curve_count * kLanes;
  for (std::int64_t pair = block_index() * kThreads + thread_index(); pair < pairs;
       pair += blocks * kThreads) {
    const std::int64_t lane = pair % kLanes;
    const std::int64_t curve = pair / kLanes % work.curve_count;
    const std::int64_t tile = pair / kLanes / work.curve_count;
    const float distance =
        warp_pair(work.tiles + tile * work.slots * kLanes + lane, work.curves + curve * work.slots,
                  work.slots, work.band, width, line + thread_index());
    out[(curve * work.tile_count + tile) * kLanes + lane] =
        work.correlations == nullptr ? distance : 2.0F * distance / (1.0F + expf(work.correlations[pair]));
  }
}

}  // namespace

void launch_unit_steps(const float* values, int count, int slots, int lanes, float* steps,
                       cudaStream_t stream) {
  launch(steps_kernel, blocks_of(count, kThreads), 0, stream, values, count, slots, lanes, steps);
}

void launch_warp(const WarpWork& work, Memory& lines, float* out, cudaStream_t stream) {
  const int width = 2 * work.band + 1 < work.slots ? 2 * work.band + 1 : work.slots;
  const std::int64_t wanted =
      (std::int64_t{work.tile_count} * work.curve_count * kLanes + kThreads - 1) / kThreads;
  const int blocks = wanted < kMostWarpBlocks ? static_cast<int>(wanted) : kMostWarpBlocks;
  const auto size = static_cast<std::size_t>(width) * kThreads;
  const bool shared = width <= kLongestSharedLine;
  launch(warp_kernel, blocks, shared ? size * sizeof(float) : 0, stream, work, blocks, width,
         shared ? nullptr : lines.reserve<float>(blocks * size), out);
}

}  // namespace slpforge::kernels::gpu
