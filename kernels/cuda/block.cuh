// Launching thread blocks, and adding their results up.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "kernels/cuda/runtime.hpp"
#include "kernels/fixed_point.hpp"
#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {

/// Four for each lane of a tile.
constexpr int kThreads = 256;
constexpr int kWarp = 32;
constexpr unsigned kWholeWarp = 0xFFFFFFFFU;

extern __shared__ float4 shared_memory[];

template <int kBlockThreads = kThreads, class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), std::int64_t blocks, std::size_t shared_bytes, cudaStream_t stream,
            Arguments... arguments) {
  constexpr std::size_t kSharedByDefault = std::size_t{48} << 10U;
  if (blocks == 0) return;
  if (blocks > INT32_MAX)
    throw RunError("A pass needs more thread blocks than CUDA allows. Use fewer restarts, or more ranks.");
  if (shared_bytes > kSharedByDefault) {
    int device = 0;
    int most = 0;
    check(cudaGetDevice(&device), "asking for the device");
    check(cudaDeviceGetAttribute(&most, cudaDevAttrMaxSharedMemoryPerBlockOptin, device),
          "asking for the shared memory");
    if (shared_bytes > static_cast<std::size_t>(most)) {
      throw RunError("So many clusters and slots need " + std::to_string(shared_bytes >> 10U) +
                     " KB of shared memory, and this GPU has " + std::to_string(most / 1024) +
                     ". Ask for fewer clusters, or pass `device` cpu.");
    }
    check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, most),
          "reserving shared memory");
  }
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(kBlockThreads);
  config.dynamicSmemBytes = shared_bytes;
  config.stream = stream;
  check(cudaLaunchKernelEx(&config, kernel, arguments...), "launching a kernel");
}

SLPFORGE_ANYWHERE inline int blocks_of(int count, int size) { return (count + size - 1) / size; }

__device__ inline int thread_index() { return static_cast<int>(threadIdx.x); }
__device__ inline int block_index() { return static_cast<int>(blockIdx.x); }

/// Integer atomics are the only ones used, since their order does not matter.
__device__ inline void add_atomically(std::int64_t* sum, std::int64_t amount) {
  if (amount != 0)
    atomicAdd(reinterpret_cast<unsigned long long*>(sum), static_cast<unsigned long long>(amount));
}

__device__ inline void add_wide_atomically(double value, std::int64_t* limbs) {
  const WideTerm term = split_wide(value);
#pragma unroll
  for (int below = 0; below < 3; ++below) {
    if (below <= term.top) add_atomically(limbs + term.top - below, term.amounts[below]);
  }
}

/// Adds a value from every thread of the block to a wide sum.
__device__ inline void add_from_all_threads(double value, std::int64_t* limbs) {
  for (int step = kWarp / 2; step > 0; step /= 2) value += __shfl_xor_sync(kWholeWarp, value, step);
  if (thread_index() % kWarp == 0) add_wide_atomically(value, limbs);
}

}  // namespace slpforge::kernels::gpu
