// Test equipment: sends what is meant for a stream to Thrust's host system.
#pragma once

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>

namespace thrust::cuda {

constexpr struct {
  [[nodiscard]] auto on(cudaStream_t stream) const {
    cudaStreamSynchronize(stream);
    return thrust::host;
  }
} par;

}  // namespace thrust::cuda
