#include "kernels/cuda/runtime.hpp"

#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {
namespace {

std::string version_name(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string explain_driver() {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
    return "This machine has no NVIDIA driver.";
  return "The NVIDIA driver is too old: it supports CUDA " + version_name(driver) +
         ", and this slpforge needs " + version_name(CUDART_VERSION) +
         ". Update it, or build with an older toolkit.";
}

}  // namespace

std::string explain(cudaError_t status) {
  switch (status) {
    case cudaErrorInsufficientDriver:
    case cudaErrorUnsupportedPtxVersion:
      return explain_driver();
    case cudaErrorStubLibrary:
      return "This machine has no NVIDIA driver, only the toolkit's stub of one.";
    case cudaErrorNoDevice:
      return "No GPU is visible. Check CUDA_VISIBLE_DEVICES, or ask SLURM for one with --gpus.";
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorInvalidDeviceFunction:
      return "This slpforge has no kernel image for the GPU. Build it with the GPU's architecture in "
             "CMAKE_CUDA_ARCHITECTURES.";
    case cudaErrorMemoryAllocation:
      return "There is too little device memory. Free some, or run fewer ranks on each GPU.";
    default:
      return std::string(cudaGetErrorString(status)) + ".";
  }
}

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  cudaDeviceSynchronize();  // Copies may be under way from memory that the exception will free.
  cudaGetLastError();       // Otherwise a later call would report it again.
  throw RunError(std::string("CUDA failed while ") + doing + ". " + explain(status));
}

Stream::Stream() : stream_(nullptr, cudaStreamDestroy) {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
  stream_.reset(stream);
}

void* Memory::reserve_bytes(std::size_t size) {
  if (size <= size_) return bytes_.get();
  bytes_.reset();
  size_ = 0;
  void* bytes = nullptr;
  check(place_ == Place::kDevice ? cudaMalloc(&bytes, size) : cudaMallocHost(&bytes, size),
        ("allocating " + std::to_string((size >> 20U) + 1) + " MB").c_str());
  bytes_.reset(bytes);
  size_ = size;
  return bytes;
}

}  // namespace slpforge::kernels::gpu
