// The fused pass on the CPU, beside the machine's measured limits. It prints one line of JSON for each round,
// which limits.py sums up. With the argument "avx2" it leaves AVX-512 unused.
#include <fmt/format.h>
#include <hwy/targets.h>
#include <omp.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <string_view>

#include "bench/cpu_limits.hpp"
#include "engine/panel.hpp"
#include "kernels/sample_rows.hpp"

namespace slpforge::bench {
namespace {

constexpr int kTiles = 1 << 14;
constexpr int kSlots = 48;
constexpr int kRounds = 9;

struct Case {
  const char* name;
  Metric metric;
  int clusters;
  float fuzzifier = 1.3F;
  bool has_gaps = false;
};

constexpr std::array kCases = {Case{"manhattan 2", Metric::kManhattan, 2},
                               Case{"euclidean 2", Metric::kEuclidean, 2},
                               Case{"manhattan 10", Metric::kManhattan, 10},
                               Case{"whole exponent 10", Metric::kManhattan, 10, 1.2F},
                               Case{"gaps 10", Metric::kManhattan, 10, 1.3F, true},
                               Case{"exponential 10", Metric::kExponential, 10},
                               Case{"euclidean 10", Metric::kEuclidean, 10},
                               Case{"manhattan 25", Metric::kManhattan, 25},
                               Case{"euclidean 25", Metric::kEuclidean, 25}};

/// Random rows in the memory that the program keeps its readings in.
struct HeldRows : kernels::SampleRows {
  explicit HeldRows(double gap_share) : SampleRows(kTiles, kSlots, gap_share), memory(values.size()) {
    std::copy(values.begin(), values.end(), memory.values().begin());
  }
  TileMemory memory;
};

double seconds_of(const Case& work, kernels::Backend& backend, HeldRows& sample) {
  const std::unique_ptr<kernels::Readings> readings = backend.hold({sample.memory.values(), sample.slots});
  const std::unique_ptr<kernels::Rows> rows = readings->select(sample.list);
  kernels::Problems problems = sample.problems(work.metric, work.clusters);
  problems.fuzzifier = work.fuzzifier;
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  const double start = omp_get_wtime();
  rows->fuzzy_sums(problems, {0x1p20, 0x1p20}, sums);
  return omp_get_wtime() - start;
}

void run() {
  const std::unique_ptr<kernels::Backend> backend = kernels::make_cpu_backend();
  HeldRows whole(0.0);
  HeldRows gappy(0.05);
  for (int round = 0; round < kRounds; ++round) {
    fmt::print(R"({{"target": "{}", "values": {}, "bandwidth": {}, "peak": {})", backend->detail(),
               whole.values.size(), memory_bandwidth(gappy.memory.values()), arithmetic_peak());
    for (const Case& work : kCases)
      fmt::print(R"(, "{}": {})", work.name, seconds_of(work, *backend, work.has_gaps ? gappy : whole));
    fmt::print("}}\n");
  }
}

}  // namespace
}  // namespace slpforge::bench

int main(int count, char** arguments) {
  try {
    if (count > 1 && std::string_view(arguments[1]) == "avx2") hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL);
    slpforge::bench::run();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
