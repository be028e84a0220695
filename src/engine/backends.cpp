#include "engine/backends.hpp"

#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/self_test.hpp"

namespace slpforge {

std::unique_ptr<kernels::Backend> open_backend(Device device, int node_rank, Progress& progress) {
  if (device == Device::kCpu) return kernels::make_cpu_backend();
  const kernels::gpu::Availability gpu = kernels::gpu::probe(node_rank);
  if (gpu.obstacle.empty()) return kernels::gpu::make_backend({.node_rank = node_rank});
  if (device == Device::kCuda)
    throw RunError("`device` cuda cannot be used. " + gpu.obstacle + " `device` cpu works without it.");
  if (gpu.present) progress.warn("The GPU cannot be used, so the CPU is. " + gpu.obstacle);
  return kernels::make_cpu_backend();
}

std::vector<BackendStatus> check_backends(int node_rank) {
  std::vector<BackendStatus> all;
  for (const auto make : {kernels::make_reference_backend, kernels::make_cpu_backend}) {
    const std::unique_ptr<kernels::Backend> backend = make();
    all.push_back({backend->name(), true, true, backend->detail(), kernels::self_test(*backend)});
  }
  const kernels::gpu::Availability gpu = kernels::gpu::probe(node_rank);
  BackendStatus& cuda =
      all.emplace_back(BackendStatus{"cuda", gpu.compiled, gpu.obstacle.empty(), gpu.obstacle, ""});
  try {
    if (cuda.available)
      cuda.detail = kernels::gpu::make_backend({.node_rank = node_rank})->detail();  // It tests itself.
  } catch (const RunError& error) {
    cuda.fault = error.what();
  }
  return all;
}

}  // namespace slpforge
