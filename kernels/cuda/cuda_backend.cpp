#include "kernels/cuda/cuda_backend.hpp"

#include <algorithm>

#include "kernels/cuda/device_rows.hpp"
#include "kernels/self_test.hpp"
#include "slpforge/error.hpp"

namespace slpforge::kernels::gpu {
namespace {

class DeviceReadings final : public Readings {
 public:
  DeviceReadings(Device& device, TileView tiles) : device_(device), tiles_(tiles) {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "asking for the free memory");
    if (static_cast<double>(tiles.values.size_bytes()) >
        device.options.resident_share * static_cast<double>(free))
      return;
    try {
      memory_.reserve<float>(tiles.values.size());
    } catch (const RunError&) {
      return;  // Another rank on this GPU took the room first, so stream.
    }
    resident_ = memory_.upload(tiles.values, device.stream());
    device.stream().synchronize();
  }

  std::unique_ptr<Rows> select(const RowList& list) override {
    return make_device_rows(device_, tiles_, resident_, list);
  }
  [[nodiscard]] bool is_streamed() const override { return resident_ == nullptr && !tiles_.values.empty(); }

 private:
  Device& device_;
  TileView tiles_;
  Memory memory_;
  const float* resident_ = nullptr;
};

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const Options& options) {
    device_.options = options;
    int index = 0;
    cudaDeviceProp properties{};
    check(cudaGetDevice(&index), "asking for the device");
    check(cudaGetDeviceProperties(&properties, index), "asking for the device's name");
    detail_ =
        std::string(properties.name) + ", sm_" + std::to_string(10 * properties.major + properties.minor);
  }

  [[nodiscard]] std::string name() const override { return "cuda"; }
  [[nodiscard]] std::string detail() const override { return detail_; }
  void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) override {
    if (out.empty()) return;
    if (query.correlated && !device_.blas) device_.blas.emplace();
    const Stream& stream = device_.stream();
    WarpWork work{device_.inputs[0].upload(rows.values, stream),
                  device_.inputs[1].upload(query.curves, stream),
                  nullptr,
                  static_cast<int>(rows.count()),
                  static_cast<int>(query.curves.size() / rows.slots),
                  rows.slots,
                  std::min(query.band, rows.slots - 1)};
    if (query.correlated) {
      auto* row_steps = device_.scratch[0].reserve<float>(rows.values.size());
      auto* curve_steps = device_.scratch[1].reserve<float>(query.curves.size());
      auto* correlations = device_.scratch[2].reserve<float>(out.size());
      launch_unit_steps(work.tiles, work.tile_count * kLanes, work.slots, kLanes, row_steps, stream.get());
      launch_unit_steps(work.curves, work.curve_count, work.slots, 1, curve_steps, stream.get());
      device_.blas->transform(curve_steps, row_steps, {work.curve_count, work.slots, kLanes}, work.tile_count,
                              correlations, stream.get());
      work.correlations = correlations;
    }
    launch_warp(work, device_.scratch[3], device_.output.reserve<float>(out.size()), stream.get());
    device_.output.download(out, stream);
  }
  std::unique_ptr<Readings> hold(TileView tiles) override {
    return std::make_unique<DeviceReadings>(device_, tiles);
  }

 private:
  Device device_;
  std::string detail_;
};

}  // namespace

Availability probe(int node_rank) {
  int count = 0;  // Of those that CUDA_VISIBLE_DEVICES leaves.
  cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count == 0) status = cudaErrorNoDevice;
  if (status == cudaSuccess) status = cudaSetDevice(node_rank % count);
  if (status == cudaSuccess) status = find_kernel_image();
  if (status == cudaSuccess) return {true, true, ""};
  cudaGetLastError();
  int driver = 0;
  const bool has_driver =
      cudaDriverGetVersion(&driver) == cudaSuccess && driver > 0 && status != cudaErrorStubLibrary;
  return {true, has_driver && status != cudaErrorNoDevice, explain(status)};
}

std::unique_ptr<Backend> make_backend(const Options& options) {
  if (const Availability found = probe(options.node_rank); !found.obstacle.empty())
    throw RunError(found.obstacle);
  auto backend = std::make_unique<CudaBackend>(options);
  if (const std::string fault = self_test(*backend); !fault.empty()) {
    throw RunError("The GPU (" + backend->detail() + ") disagrees with the CPU: " + fault +
                   ". Please report this.");
  }
  return backend;
}

}  // namespace slpforge::kernels::gpu
