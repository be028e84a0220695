// Devices, memory and streams of the stand-in.
#include <cuda_runtime.h>
#include <cstring>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <map>
#include <set>

inline namespace cuda_on_host {

struct StreamQueue {
  std::deque<std::function<void()>> work;
};

namespace {

std::map<const char*, std::size_t> allocations;
std::set<cudaStream_t> streams;

/// As cudaFree does.
void wait_for_all_streams() { std::for_each(streams.begin(), streams.end(), cudaStreamSynchronize); }

void* allocate_garbage(std::size_t bytes) {
  void* memory = nullptr;
  if (posix_memalign(&memory, 256, bytes) != 0) std::abort();
  return std::memset(memory, 0xFF, bytes);
}

}  // namespace

Machine& machine() {
  static Machine one;
  return one;
}

bool is_on_device(const void* first, std::size_t bytes) {
  const auto* start = static_cast<const char*>(first);
  auto holder = allocations.upper_bound(start);
  if (holder == allocations.begin()) return false;
  --holder;
  return start + bytes <= holder->first + holder->second;
}

void enqueue(cudaStream_t stream, std::function<void()> work) { stream->work.push_back(std::move(work)); }

cudaError_t cudaDriverGetVersion(int* version) {
  *version = machine().driver_version;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (machine().driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  *count = machine().devices;
  return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= machine().devices) return cudaErrorInvalidDevice;
  machine().current_device = device;
  return cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = machine().current_device;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {"host threads", 8, 0};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr /*attribute*/, int /*device*/) {
  *value = machine().shared_bytes;
  return cudaSuccess;
}

cudaError_t cudaGetLastError() { return cudaSuccess; }
const char* cudaGetErrorString(cudaError_t /*status*/) { return "the stand-in refused a call"; }

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *total = machine().memory_bytes;
  *free = *total - std::min(*total, machine().allocated_bytes);
  return cudaSuccess;
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  if (machine().allocated_bytes + bytes > machine().memory_bytes) return cudaErrorMemoryAllocation;
  *memory = allocate_garbage(bytes);
  allocations[static_cast<const char*>(*memory)] = bytes;
  machine().allocated_bytes += bytes;
  return cudaSuccess;
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  *memory = allocate_garbage(bytes);
  return cudaSuccess;
}

cudaError_t cudaFree(void* memory) {
  wait_for_all_streams();
  machine().allocated_bytes -= allocations.at(static_cast<const char*>(memory));
  allocations.erase(static_cast<const char*>(memory));
  std::free(memory);
  return cudaSuccess;
}

cudaError_t cudaFreeHost(void* memory) {
  wait_for_all_streams();
  std::free(memory);
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream) {
  if (!is_on_device(memory, bytes)) return cudaErrorInvalidValue;
  enqueue(stream, [=] { std::memset(memory, value, bytes); });
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const bool up = kind == cudaMemcpyHostToDevice;
  if (is_on_device(to, bytes) != up || is_on_device(from, bytes) == up) return cudaErrorInvalidValue;
  machine().uploaded_bytes += up ? bytes : 0;
  enqueue(stream, [=] {
    std::memcpy(to, from, bytes);
    if (!up && machine().faulty && bytes >= 8) static_cast<char*>(to)[5] ^= 1;
  });
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  streams.insert(*stream = new StreamQueue);
  ++machine().live_streams;
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  cudaStreamSynchronize(stream);
  streams.erase(stream);
  --machine().live_streams;
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  wait_for_all_streams();
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  for (; !stream->work.empty(); stream->work.pop_front()) stream->work.front()();
  return cudaSuccess;
}

}  // namespace cuda_on_host
