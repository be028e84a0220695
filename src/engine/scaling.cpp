#include "engine/scaling.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/exact_sums.hpp"

namespace slpforge {
namespace {

enum Sum { kRows, kWeight, kPeaks, kWeightedPeaks, kSquaredPeaks, kSums };

constexpr float kNever = -std::numeric_limits<float>::infinity();

/// `reach` holds each slot's greatest value, then each slot's greatest negated value.
void survey_tile(const float* tile, const std::array<float, kLanes>& scale, std::span<const float> weight,
                 std::span<float> reach, std::array<double, kSums>& sums) {
  const std::size_t slots = reach.size() / 2;
  std::array<float, kLanes> peak{};
  peak.fill(kNever);
  for (std::size_t slot = 0; slot < slots; ++slot) {
    float up = reach[slot];
    float down = reach[slots + slot];
#pragma omp simd reduction(max : up, down)
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const float value = tile[slot * kLanes + lane] * scale[lane];
      const float high = std::isnan(value) ? kNever : value;
      const float low = std::isnan(value) ? kNever : -value;
      up = high > up ? high : up;
      down = low > down ? low : down;
      const float size = high > low ? high : low;
      peak[lane] = size > peak[lane] ? size : peak[lane];
    }
    reach[slot] = up;
    reach[slots + slot] = down;
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    if (peak[lane] < 0.0F) continue;
    const double size = peak[lane];
    sums[kRows] += 1.0;
    sums[kWeight] += weight[lane];
    sums[kPeaks] += size;
    sums[kWeightedPeaks] += size * weight[lane];
    sums[kSquaredPeaks] += size * size;
  }
}

}  // namespace

CustomerYears::CustomerYears(const Layout& layout, float value)
    : first_year_(year_of(layout.first_date)),
      values_(year_of(layout.last_date()) - first_year_ + 1,
              static_cast<std::size_t>(layout.blocks()) * kLanes, 0.0F) {
  for (int row = 0; row < years(); ++row)
    std::fill_n(values_.row(row).begin(), layout.customers.size(), value);
}

Scaling Scaling::none(const Layout& layout) {
  return {CustomerYears(layout, 1.0F),
          CustomerYears(layout, 1.0F),
          std::vector<float>(layout.layers(), 1.0F),
          {}};
}

void Scaling::survey(const Panel& panel, std::span<const int> layers) {
  const auto slots = static_cast<std::size_t>(panel.slots());
  ExactSums total(kSums);
  std::vector<double> reach(2 * slots, kNever);
  panel.for_each_block([&](const Chunk& chunk, int block) {
    std::array<double, kSums> sums{};
    std::vector<float> own(2 * slots, kNever);
    for (const int layer : layers) {
      const int year = weight.row_of(panel.layout().date_of(layer));
      const std::span<const float> weights = weight.lanes(year, block);
      std::array<float, kLanes> scales{};
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        scales[lane] = weights[lane] > 0.0F ? factor[layer] * scale.lanes(year, block)[lane] : kMissing;
      }
      survey_tile(chunk.tile(block, layer), scales, weights, own, sums);
    }
#pragma omp critical(slpforge_survey)
    {
      for (std::size_t sum = 0; sum < sums.size(); ++sum) total.add(sum, sums[sum]);
      for (std::size_t at = 0; at < reach.size(); ++at) reach[at] = std::max<double>(reach[at], own[at]);
    }
  });
  total.all_reduce(panel.engine().ranks);
  all_reduce_max(reach, panel.engine().ranks);
  extent = {total[kRows], total[kWeight], total[kPeaks], total[kWeightedPeaks], total[kSquaredPeaks], {}, {}};
  for (std::size_t slot = 0; slot < slots; ++slot) {
    const bool seen = std::isfinite(reach[slot]);
    extent.highest.push_back(seen ? reach[slot] : 0.0);
    extent.lowest.push_back(seen ? -reach[slots + slot] : 0.0);
  }
}

}  // namespace slpforge
