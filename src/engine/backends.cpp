#include "engine/backends.hpp"

#include "kernels/self_test.hpp"

namespace slpforge {

std::unique_ptr<kernels::Backend> open_backend(Device device, int /*node_rank*/, Progress& /*progress*/) {
  if (device == Device::kCuda)
    throw RunError("--device cuda: this slpforge was built without CUDA. Use --device cpu.");
  return kernels::make_cpu_backend();
}

std::vector<BackendStatus> check_backends(int /*node_rank*/) {
  std::vector<BackendStatus> all;
  for (const auto make : {kernels::make_reference_backend, kernels::make_cpu_backend}) {
    const std::unique_ptr<kernels::Backend> backend = make();
    all.push_back({backend->name(), true, true, backend->detail(), kernels::self_test(*backend)});
  }
  all.push_back({"cuda", false, false, "built without CUDA", ""});
  return all;
}

}  // namespace slpforge
