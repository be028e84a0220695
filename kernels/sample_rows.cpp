#include "kernels/sample_rows.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <limits>

#include "kernels/draw.hpp"

namespace slpforge::kernels {

SampleRows::SampleRows(int tiles, int slot_count, double gap_share)
    : slots(slot_count), values(static_cast<std::size_t>(tiles) * slots * kLanes) {
  for (std::size_t at = 0; at < values.size(); ++at) {
    const UniformPair random = uniform_pair(1, at);
    values[at] = random.second < gap_share ? std::numeric_limits<float>::quiet_NaN()
                                           : static_cast<float>(2.0 * random.first);
  }
  for (int tile = 0; tile < tiles; ++tile)
    list.tiles.push_back({tile, static_cast<std::uint32_t>(tile), tile, 0, 1.0F});
  list.segments = {{0, tiles, 0}};
  list.scale.assign(kLanes, 1.0F);
  for (int lane = 0; lane < kLanes; ++lane) list.weight.push_back(static_cast<float>(lane % 3));
}

Problems SampleRows::problems(Metric metric, int clusters) {
  static constexpr std::array<std::int32_t, 2> kOneProblem = {0, 1};
  prototypes.resize(static_cast<std::size_t>(clusters) * slots);
  for (std::size_t at = 0; at < prototypes.size(); ++at)
    prototypes[at] = static_cast<float>(2.0 * uniform_pair(2, at).first);
  return {{metric}, 1.5F, true, clusters, slots, prototypes, kOneProblem};
}

double time_fused_pass(Backend& backend, SampleRows& sample, Metric metric, int clusters) {
  const std::unique_ptr<Readings> readings = backend.hold({sample.values, sample.slots});
  const std::unique_ptr<Rows> rows = readings->select(sample.list);
  const Problems problems = sample.problems(metric, clusters);
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  double least = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < 10; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    rows->fuzzy_sums(problems, {0x1p20, 0x1p20}, sums);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

}  // namespace slpforge::kernels
