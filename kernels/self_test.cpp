#include "kernels/self_test.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <limits>

#include "kernels/draw.hpp"

namespace slpforge::kernels {
namespace {

constexpr double kScale = 0x1p30;
constexpr std::array<std::int32_t, 2> kOneProblem = {0, 1};

/// One block on some days, as one set.
struct Sample {
  Sample(int tile_count, int slot_count, double gap_share) : slots(slot_count) {
    for (std::size_t at = 0; at < static_cast<std::size_t>(tile_count) * slots * kLanes; ++at) {
      const UniformPair random = uniform_pair(1, at);
      values.push_back(random.second < gap_share ? std::numeric_limits<float>::quiet_NaN()
                                                 : static_cast<float>(2.0 * random.first));
    }
    for (int tile = 0; tile < tile_count; ++tile)
      list.tiles.push_back({tile, static_cast<std::uint32_t>(tile), tile, 0, 1.0F});
    list.segments = {{0, tile_count, 0}};
    list.scale.assign(kLanes, 1.0F);
    for (int lane = 0; lane < kLanes; ++lane) list.weight.push_back(static_cast<float>(lane % 3));
  }

  [[nodiscard]] Problems problems(Metric metric, int clusters) {
    prototypes.resize(static_cast<std::size_t>(clusters) * slots);
    for (std::size_t at = 0; at < prototypes.size(); ++at)
      prototypes[at] = static_cast<float>(2.0 * uniform_pair(2, at).first);
    return {{metric}, 1.5F, true, clusters, slots, prototypes, kOneProblem};
  }

  int slots;
  std::vector<float> values;
  std::vector<float> prototypes;
  RowList list;
};

/// The results of the passes that the main job lives on, in one list.
std::vector<double> run_passes(Backend& backend, Sample& sample, Metric metric) {
  const std::unique_ptr<Readings> readings = backend.hold({sample.values, sample.slots});
  const std::unique_ptr<Rows> rows = readings->select(sample.list);
  const Problems problems = sample.problems(metric, 5);
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  rows->fuzzy_sums(problems, {kScale, kScale}, sums);
  std::vector<double> results = {wide_value(&sums[2 * problems.values()])};
  sums.resize(2 * problems.values());

  std::vector<std::int32_t> votes(kLanes);
  rows->votes(problems, votes);
  results.insert(results.end(), votes.begin(), votes.end());

  const auto days = static_cast<int>(sample.list.tiles.size());
  const std::vector<float> curves(static_cast<std::size_t>(days) * sample.slots, 0.5F);
  const std::vector<std::int32_t> first(kLanes, 0);
  const LoadQuery query{days, sample.slots, 1, 1, curves, first, first, kScale};
  std::vector<std::int64_t> loads(days * query.day_size(), 0);
  rows->load_sums(query, loads);
  sums.insert(sums.end(), loads.begin(), loads.end());
  for (const std::int64_t sum : sums) results.push_back(static_cast<double>(sum) / kScale);
  return results;
}

/// A row at 1 between prototypes at 0 and 3 has, at m = 2, memberships of 4/5 and 1/5.
bool gives_known_answer(Backend& backend) {
  Sample sample(1, 1, 1.0);
  sample.values[1] = 1.0F;
  const std::array prototypes = {0.0F, 3.0F};
  const Problems problems{{Metric::kManhattan}, 2.0F, true, 2, 1, prototypes, kOneProblem};
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  backend.hold({sample.values, 1})->select(sample.list)->fuzzy_sums(problems, {kScale, kScale}, sums);
  return std::abs(static_cast<double>(sums[2]) / kScale - 0.64) < 1e-5 &&
         std::abs(static_cast<double>(sums[3]) / kScale - 0.04) < 1e-5;
}

}  // namespace

std::string self_test(Backend& backend) {
  if (!gives_known_answer(backend)) return "the memberships of a single row are wrong";
  Sample sample(3, 24, 0.03);
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan, Metric::kExponential}) {
    const std::vector<double> expected = run_passes(*make_reference_backend(), sample, metric);
    const std::vector<double> found = run_passes(backend, sample, metric);
    const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-4 * std::abs(a) + 1e-6; };
    const auto [ours, theirs] = std::mismatch(expected.begin(), expected.end(), found.begin(), agree);
    if (ours != expected.end())
      return "a sum is " + std::to_string(*theirs) + " where the reference has " + std::to_string(*ours);
  }
  return {};
}

double time_per_row_and_cluster(Backend& backend, int slots) {
  constexpr int kTiles = 1024;
  constexpr int kClusters = 10;
  Sample sample(kTiles, slots, 0.0);
  const std::unique_ptr<Readings> readings = backend.hold({sample.values, slots});
  const std::unique_ptr<Rows> rows = readings->select(sample.list);
  const Problems problems = sample.problems(Metric::kManhattan, kClusters);
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  double least = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < 10; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    rows->fuzzy_sums(problems, {kScale, kScale}, sums);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least / (kTiles * kLanes * kClusters);
}

}  // namespace slpforge::kernels
