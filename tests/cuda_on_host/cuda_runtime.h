// Test equipment: as much of the CUDA runtime as the back end uses, on host threads.
//
// Each thread of a block is a real thread, and barriers are real barriers, so ThreadSanitizer sees a missing
// one. Streams hold their work back until they are waited for, so a missing wait gives a wrong result.
// It says nothing about speed, nor about what nvcc makes of the code.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <tuple>

#define __global__
#define __device__
#define __shared__
#define __launch_bounds__(...)
#define CUDART_VERSION 12000

// The namespace keeps these symbols apart from the real runtime's.
inline namespace cuda_on_host {

enum cudaError_t {
  cudaSuccess,
  cudaErrorInvalidValue,
  cudaErrorInvalidConfiguration,
  cudaErrorMemoryAllocation,
  cudaErrorStubLibrary,
  cudaErrorInsufficientDriver,
  cudaErrorInvalidDeviceFunction,
  cudaErrorNoDevice,
  cudaErrorInvalidDevice,
  cudaErrorNoKernelImageForDevice,
  cudaErrorUnsupportedPtxVersion,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum cudaDeviceAttr { cudaDevAttrMaxSharedMemoryPerBlockOptin };
enum cudaFuncAttribute { cudaFuncAttributeMaxDynamicSharedMemorySize };
constexpr unsigned cudaStreamNonBlocking = 1;

struct StreamQueue;
using cudaStream_t = StreamQueue*;

struct dim3 {
  unsigned x;
  explicit dim3(unsigned size = 1) : x(size) {}
};
struct alignas(16) float4 {
  float x, y, z, w;
};
struct alignas(8) float2 {
  float x, y;
};
struct cudaLaunchConfig_t {
  dim3 gridDim{};
  dim3 blockDim{};
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
};
struct cudaFuncAttributes {};
struct cudaDeviceProp {
  const char* name;
  int major;
  int minor;
};

/// The machine that a test pretends to have, and what has been done on it.
struct Machine {
  int driver_version = CUDART_VERSION;
  int devices = 1;
  bool has_kernel_image = true;
  std::size_t memory_bytes = std::size_t{1} << 30U;
  int shared_bytes = 163 * 1024;
  /// Flips a bit in what comes back from the device.
  bool faulty = false;

  int current_device = 0;
  std::size_t allocated_bytes = 0;
  std::size_t uploaded_bytes = 0;
  int live_streams = 0;
};
Machine& machine();

/// Whether a range lies within one allocation on the device.
bool is_on_device(const void* first, std::size_t bytes);
void enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t enqueue_kernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> body);
cudaError_t allow_shared_memory(const void* kernel, int bytes);
std::uint64_t exchange_in_warp(std::uint64_t value, int lane_mask);

cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device);
cudaError_t cudaGetLastError();
const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaMallocHost(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaDeviceSynchronize();

template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, Kernel* /*kernel*/) {
  return machine().has_kernel_image ? cudaSuccess : cudaErrorNoKernelImageForDevice;
}

template <class Kernel>
cudaError_t cudaFuncSetAttribute(Kernel* kernel, cudaFuncAttribute /*attribute*/, int bytes) {
  return allow_shared_memory(reinterpret_cast<const void*>(kernel), bytes);
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Arguments&&... arguments) {
  return enqueue_kernel(
      *config, reinterpret_cast<const void*>(kernel),
      [kernel, copies = std::tuple<Parameters...>(arguments...)] { std::apply(kernel, copies); });
}

// What kernels call.

extern thread_local dim3 threadIdx;
extern thread_local dim3 blockIdx;

void __syncthreads();
int __syncthreads_or(int predicate);
void __syncwarp();

/// All threads of the warp must take part.
template <class T>
T __shfl_xor_sync(unsigned /*threads*/, T value, int lane_mask) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof value);
  bits = exchange_in_warp(bits, lane_mask);
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

inline int __any_sync(unsigned threads, int predicate) {
  for (int step = 1; step < 32; step *= 2) predicate |= __shfl_xor_sync(threads, predicate, step);
  return predicate;
}

// There are no floating-point atomics here, so a kernel that used one would not compile.
inline void atomicAdd(unsigned long long* sum, unsigned long long amount) {
  __atomic_fetch_add(sum, amount, __ATOMIC_RELAXED);
}

inline void atomicMin(unsigned long long* least, unsigned long long value) {
  unsigned long long seen = __atomic_load_n(least, __ATOMIC_RELAXED);
  while (value < seen &&
         !__atomic_compare_exchange_n(least, &seen, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
  }
}

inline unsigned __float_as_uint(float value) {
  unsigned bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline float2 make_float2(float x, float y) { return {x, y}; }
inline float4 make_float4(float x, float y, float z, float w) { return {x, y, z, w}; }
inline int min(int a, int b) { return a < b ? a : b; }

}  // namespace cuda_on_host
