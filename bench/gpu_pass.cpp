// The fused pass on a GPU, as a share of the device's memory bandwidth and of its arithmetic peak.
#include <fmt/format.h>

#include <cstdio>
#include <exception>

#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/sample_rows.hpp"

namespace slpforge::kernels {
namespace {

constexpr int kTiles = 1 << 16;
constexpr int kSlots = 48;

double attribute(cudaDeviceAttr which) {
  int value = 0;
  gpu::check(cudaDeviceGetAttribute(&value, which, 0), "asking for the device's limits");
  return value;
}

/// Float32 instructions a second, with a fused multiply-add as one.
double peak_operations() {
  const bool narrow =
      10 * attribute(cudaDevAttrComputeCapabilityMajor) + attribute(cudaDevAttrComputeCapabilityMinor) <= 80;
  return attribute(cudaDevAttrMultiProcessorCount) * (narrow ? 64 : 128) * attribute(cudaDevAttrClockRate) *
         1e3;
}

double peak_bytes() {
  return 2.0 * attribute(cudaDevAttrMemoryClockRate) * 1e3 * attribute(cudaDevAttrGlobalMemoryBusWidth) / 8.0;
}

void run() {
  if (const std::string obstacle = gpu::probe(0).obstacle; !obstacle.empty())
    return fmt::print("No GPU benchmark. {}\n", obstacle);
  const std::unique_ptr<Backend> backend = gpu::make_backend();
  fmt::print("{}: {:.0f} GB/s, {:.1f} T operations/s. {} rows of {} slots.\n", backend->detail(),
             peak_bytes() / 1e9, peak_operations() / 1e12, kTiles * kLanes, kSlots);
  SampleRows sample(kTiles, kSlots, 0.0);
  const auto values = static_cast<double>(sample.values.size());
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan}) {
    for (const int clusters : {2, 10, 25}) {
      const double seconds = time_fused_pass(*backend, sample, metric, clusters);
      // For each value and cluster: a subtraction and an accumulation for the distance, and a multiply-add
      // for the sum.
      fmt::print(
          "  {}, {:2} clusters: {:.3f} ms, {:.0f} % of the bandwidth, {:.0f} % of the arithmetic peak\n",
          metric == Metric::kEuclidean ? "Euclidean" : "Manhattan", clusters, 1e3 * seconds,
          100.0 * values * sizeof(float) / seconds / peak_bytes(),
          100.0 * values * 3 * clusters / seconds / peak_operations());
    }
  }
}

}  // namespace
}  // namespace slpforge::kernels

int main() {
  try {
    slpforge::kernels::run();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
