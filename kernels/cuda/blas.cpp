#include "kernels/cuda/blas.hpp"

#include <string>

#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {
namespace {

constexpr std::size_t kWorkspaceBytes = std::size_t{32} << 20U;
constexpr float kOne = 1.0F;
constexpr float kZero = 0.0F;

void check_blas(cublasStatus_t status, const char* doing) {
  if (status == CUBLAS_STATUS_ALLOC_FAILED) check(cudaErrorMemoryAllocation, doing);
  if (status == CUBLAS_STATUS_SUCCESS) return;
  cudaDeviceSynchronize();  // As check() does.
  throw RunError(std::string("cuBLAS failed while ") + doing + ", with status " + std::to_string(status) +
                 ".");
}

}  // namespace

Blas::Blas() : calls_(load_blas()), handle_(nullptr, calls_.destroy) {
  cublasHandle_t handle = nullptr;
  check_blas(calls_.create(&handle), "starting cuBLAS");
  handle_.reset(handle);
  // No tensor-core shortcuts: plain float32 throughout.
  check_blas(calls_.set_math_mode(handle, CUBLAS_PEDANTIC_MATH), "setting the math mode");
}

void Blas::use(cudaStream_t stream) {
  check_blas(calls_.set_stream(handle_.get(), stream), "setting the stream");
  // With its own pool cuBLAS may pick other algorithms from run to run. Setting a stream goes back to that
  // pool.
  check_blas(calls_.set_workspace(handle_.get(), workspace_.reserve<char>(kWorkspaceBytes), kWorkspaceBytes),
             "setting the workspace");
}

// cuBLAS is column-major, and so sees the transpose of each matrix: (A B)' = B' A'.

void Blas::multiply_by_transpose(const float* left, const float* right, int rows, int length, int count,
                                 float* out, cudaStream_t stream) {
  use(stream);
  const long long size = static_cast<long long>(rows) * length;
  check_blas(
      calls_.multiply(handle_.get(), CUBLAS_OP_T, CUBLAS_OP_N, rows, rows, length, &kOne, right, length, size,
                      left, length, size, &kZero, out, rows, static_cast<long long>(rows) * rows, count),
      "multiplying");
}

void Blas::transform(const float* left, const float* right, Sizes sizes, int count, float* out,
                     cudaStream_t stream) {
  use(stream);
  const long long length = sizes.length;
  check_blas(calls_.multiply(handle_.get(), CUBLAS_OP_N, CUBLAS_OP_N, sizes.length, sizes.rows, sizes.inner,
                             &kOne, right, sizes.length, sizes.inner * length, left, sizes.inner, 0, &kZero,
                             out, sizes.length, sizes.rows * length, count),
             "multiplying");
}

}  // namespace slpforge::kernels::gpu
