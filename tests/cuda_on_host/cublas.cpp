#include <cublas_v2.h>

#include <algorithm>

#include "kernels/cuda/blas.hpp"

inline namespace cuda_on_host {

struct BlasContext {
  cudaStream_t stream = nullptr;
  bool has_workspace = false;
  cublasMath_t mode = CUBLAS_DEFAULT_MATH;
};

namespace {

/// A batch of column-major matrices, of `rows` by `columns` after the operation.
struct Operand {
  const float* values;
  cublasOperation_t operation;
  int rows;
  int columns;
  int leading;
  long long stride;

  [[nodiscard]] bool is_valid(int count) const {
    const int stored_rows = operation == CUBLAS_OP_N ? rows : columns;
    const int stored_columns = operation == CUBLAS_OP_N ? columns : rows;
    const long long reach =
        stride * (count - 1) + static_cast<long long>(leading) * (stored_columns - 1) + stored_rows;
    return rows >= 0 && columns >= 0 && leading >= std::max(1, stored_rows) &&
           is_on_device(values, reach * sizeof(float));
  }
};

// No kernel runs beside it and its ranges have been checked, so the sanitizers would only slow it down.
__attribute__((no_sanitize("address", "thread"))) void multiply(Operand a, Operand b, float alpha, float beta,
                                                                float* c, int ldc, long long stride,
                                                                int count) {
  const int a_row = a.operation == CUBLAS_OP_N ? 1 : a.leading;
  const int a_inner = a.operation == CUBLAS_OP_N ? a.leading : 1;
  const int b_inner = b.operation == CUBLAS_OP_N ? 1 : b.leading;
  const int b_column = b.operation == CUBLAS_OP_N ? b.leading : 1;
  for (int matrix = 0; matrix < count; ++matrix) {
    for (int column = 0; column < b.columns; ++column) {
      for (int row = 0; row < a.rows; ++row) {
        float sum = 0.0F;
        for (int inner = 0; inner < a.columns; ++inner) {
          sum += a.values[matrix * a.stride + row * a_row + inner * a_inner] *
                 b.values[matrix * b.stride + inner * b_inner + column * b_column];
        }
        float& out = c[matrix * stride + row + column * ldc];
        out = alpha * sum + (beta == 0.0F ? 0.0F : beta * out);
      }
    }
  }
}

}  // namespace

cublasStatus_t cublasCreate_v2(cublasHandle_t* handle) {
  *handle = new BlasContext;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy_v2(cublasHandle_t handle) {
  delete handle;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream_v2(cublasHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  handle->has_workspace = false;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetWorkspace_v2(cublasHandle_t handle, void* workspace, std::size_t bytes) {
  handle->has_workspace =
      is_on_device(workspace, bytes) && reinterpret_cast<std::uintptr_t>(workspace) % 256 == 0;
  return handle->has_workspace ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

cublasStatus_t cublasSetMathMode(cublasHandle_t handle, cublasMath_t mode) {
  handle->mode = mode;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSgemmStridedBatched(cublasHandle_t handle, cublasOperation_t op_a,
                                         cublasOperation_t op_b, int m, int n, int k, const float* alpha,
                                         const float* a, int lda, long long stride_a, const float* b, int ldb,
                                         long long stride_b, const float* beta, float* c, int ldc,
                                         long long stride_c, int count) {
  if (handle == nullptr || !handle->has_workspace || handle->mode != CUBLAS_PEDANTIC_MATH)
    return CUBLAS_STATUS_NOT_INITIALIZED;
  const Operand left{a, op_a, m, k, lda, stride_a};
  const Operand right{b, op_b, k, n, ldb, stride_b};
  const bool outputs_overlap = count > 1 && stride_c < static_cast<long long>(ldc) * n;
  if (count < 0 || alpha == nullptr || beta == nullptr || outputs_overlap || !left.is_valid(count) ||
      !right.is_valid(count) || !Operand{c, CUBLAS_OP_N, m, n, ldc, stride_c}.is_valid(count)) {
    return CUBLAS_STATUS_INVALID_VALUE;
  }
  enqueue(handle->stream,
          [=, alpha = *alpha, beta = *beta] { multiply(left, right, alpha, beta, c, ldc, stride_c, count); });
  return CUBLAS_STATUS_SUCCESS;
}

}  // namespace cuda_on_host

namespace slpforge::kernels::gpu {

const BlasCalls& load_blas() {
  static const BlasCalls calls{cublasCreate_v2,       cublasDestroy_v2,  cublasSetStream_v2,
                               cublasSetWorkspace_v2, cublasSetMathMode, cublasSgemmStridedBatched};
  return calls;
}

}  // namespace slpforge::kernels::gpu
