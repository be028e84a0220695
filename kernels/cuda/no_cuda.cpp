// Takes the place of the CUDA back end in a build without it.
#include "kernels/cuda/cuda_backend.hpp"
#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {

Availability probe(int /*node_rank*/) { return {false, false, "This slpforge was built without CUDA."}; }

std::unique_ptr<Backend> make_backend(const Options& options) {
  throw RunError(probe(options.node_rank).obstacle);
}

}  // namespace slpforge::kernels::gpu
