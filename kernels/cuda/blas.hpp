#pragma once

#include <cublas_v2.h>

#include <memory>
#include <type_traits>

#include "kernels/cuda/runtime.hpp"

namespace slpforge::kernels::gpu {

/// The calls that are made to cuBLAS.
struct BlasCalls {
  decltype(&cublasCreate_v2) create;
  decltype(&cublasDestroy_v2) destroy;
  decltype(&cublasSetStream_v2) set_stream;
  decltype(&cublasSetWorkspace_v2) set_workspace;
  decltype(&cublasSetMathMode) set_math_mode;
  decltype(&cublasSgemmStridedBatched) multiply;
};

/// Opens the library on first use. Linking it would cost every run hundreds of megabytes of mappings, and
/// would keep the program from starting on a node that lacks it.
const BlasCalls& load_blas();

/// Batched products of row-major matrices, which give the same bits on every run.
class Blas {
 public:
  Blas();

  /// out[b] = left[b] right[b]', for matrices of `rows` by `length`.
  void multiply_by_transpose(const float* left, const float* right, int rows, int length, int count,
                             float* out, cudaStream_t stream);
  /// Of a product: `rows` by `inner`, times `inner` by `length`.
  struct Sizes {
    int rows;
    int inner;
    int length;
  };

  /// out[b] = left right[b].
  void transform(const float* left, const float* right, Sizes sizes, int count, float* out,
                 cudaStream_t stream);

 private:
  void use(cudaStream_t stream);

  const BlasCalls& calls_;
  Memory workspace_;
  std::unique_ptr<std::remove_pointer_t<cublasHandle_t>, decltype(BlasCalls::destroy)> handle_;
};

}  // namespace slpforge::kernels::gpu
