#include "engine/backends.hpp"

#include <cstdint>
#include <utility>

#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/self_test.hpp"

namespace slpforge {

std::unique_ptr<kernels::Backend> open_backend(Device device, int node_rank, Communicator& ranks,
                                               Progress& progress) {
  if (device == Device::kCpu) return kernels::make_cpu_backend();
  const kernels::gpu::Availability gpu = kernels::gpu::probe(node_rank);
  GpuAttempt attempt{nullptr, gpu.present, gpu.obstacle};
  try {
    if (gpu.obstacle.empty()) attempt.backend = kernels::gpu::make_backend({.node_rank = node_rank});
  } catch (const RunError& error) {
    attempt.obstacle = error.what();
  }
  return agree_on_backend(device, std::move(attempt), ranks, progress);
}

std::unique_ptr<kernels::Backend> agree_on_backend(Device device, GpuAttempt own, Communicator& ranks,
                                                   Progress& progress) {
  // The first rank without a back end, and whether no rank has a GPU.
  std::array<std::int64_t, 2> least = {own.backend ? ranks.size() : ranks.rank(), own.is_present ? 0 : 1};
  ranks.all_reduce(least, Reduce::kMin);
  if (least[0] == ranks.size()) return std::move(own.backend);
  ranks.broadcast(own.obstacle, static_cast<int>(least[0]));
  const bool has_any = least[1] == 0;
  const std::string cause =
      (ranks.size() > 1 && has_any ? "On rank " + std::to_string(least[0]) + ": " : "") + own.obstacle;
  if (device == Device::kCuda)
    throw RunError("`device` cuda cannot be used. " + cause + " `device` cpu works without it.");
  if (has_any) progress.warn("A GPU cannot be used, so all work is done on CPUs. " + cause);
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
