// Owners of CUDA's resources. CUDA sources include this header, so it is C++17.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>

namespace slpforge::kernels::gpu {

/// An error in words, with its cause and the way out.
std::string explain(cudaError_t status);

/// Throws a RunError unless the call succeeded.
void check(cudaError_t status, const char* doing);

class Stream {
 public:
  Stream();
  [[nodiscard]] cudaStream_t get() const { return stream_.get(); }
  void synchronize() const { check(cudaStreamSynchronize(get()), "running a kernel"); }

 private:
  std::unique_ptr<std::remove_pointer_t<cudaStream_t>, cudaError_t (*)(cudaStream_t)> stream_;
};

/// Memory on the device, or pinned on the host. It only ever grows, since allocating stalls the device.
class Memory {
 public:
  enum class Place { kDevice, kPinned };

  explicit Memory(Place place = Place::kDevice)
      : place_(place), bytes_(nullptr, place == Place::kDevice ? cudaFree : cudaFreeHost) {}

  /// Room for `count` values. What it held may be lost.
  template <class T>
  T* reserve(std::size_t count) {
    return static_cast<T*>(reserve_bytes(count * sizeof(T)));
  }

  template <class T>
  T* zeros(std::size_t count, const Stream& stream) {
    T* values = reserve<T>(count);
    if (count > 0) check(cudaMemsetAsync(values, 0, count * sizeof(T), stream.get()), "clearing memory");
    return values;
  }

  /// The values must stay as they are until the stream has been synchronised.
  template <class Values>
  auto* upload(const Values& values, const Stream& stream) {
    using T = std::remove_const_t<typename Values::value_type>;
    T* copy = reserve<T>(values.size());
    if (!values.empty()) {
      check(cudaMemcpyAsync(copy, values.data(), values.size() * sizeof(T), cudaMemcpyHostToDevice,
                            stream.get()),
            "copying to the device");
    }
    return copy;
  }

  /// Returns when the values have arrived.
  template <class Values>
  void download(Values&& values, const Stream& stream) const {
    if (!values.empty()) {
      check(cudaMemcpyAsync(values.data(), bytes_.get(), values.size() * sizeof(values[0]),
                            cudaMemcpyDeviceToHost, stream.get()),
            "copying from the device");
    }
    stream.synchronize();
  }

 private:
  void* reserve_bytes(std::size_t size);

  Place place_;
  std::unique_ptr<void, cudaError_t (*)(void*)> bytes_;
  std::size_t size_ = 0;
};

}  // namespace slpforge::kernels::gpu
