#include <dlfcn.h>

#include <string>

#include "kernels/cuda/blas.hpp"
#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {
namespace {

template <class Call>
void find(void* library, const char* name, Call& call) {
  call = reinterpret_cast<Call>(dlsym(library, name));
  if (call == nullptr)
    throw RunError(std::string("The cuBLAS library has no ") + name +
                   ". Load that of the toolkit that slpforge was built with.");
}

BlasCalls open_library() {
  const std::string name = "libcublas.so." + std::to_string(CUBLAS_VER_MAJOR);
  void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    library = dlopen((SLPFORGE_CUDA_LIBRARY_DIR "/" + name).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw RunError(name + " cannot be loaded. Put its folder in LD_LIBRARY_PATH, or pass `device` cpu.");
  BlasCalls calls{};
  find(library, "cublasCreate_v2", calls.create);
  find(library, "cublasDestroy_v2", calls.destroy);
  find(library, "cublasSetStream_v2", calls.set_stream);
  find(library, "cublasSetWorkspace_v2", calls.set_workspace);
  find(library, "cublasSetMathMode", calls.set_math_mode);
  find(library, "cublasSgemmStridedBatched", calls.multiply);
  return calls;
}

}  // namespace

const BlasCalls& load_blas() {
  static const BlasCalls calls = open_library();
  return calls;
}

}  // namespace slpforge::kernels::gpu
