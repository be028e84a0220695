#include "customers/scaled_days.hpp"

#include <cmath>

namespace slpforge {

ScaledTile::ScaledTile(const float* tile, int slots) : tile_(tile), slots_(slots) {
  ByLane<float> readings{};
  ByLane<float> kwh{};
  ByLane<float> peak{};
  for (int slot = 0; slot < slots; ++slot) {
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) {
      const float reading = tile[slot * kLanes + lane];
      const float value = std::isnan(reading) ? 0.0F : reading;
      readings[lane] += std::isnan(reading) ? 0.0F : 1.0F;
      kwh[lane] += value;
      peak[lane] = std::abs(value) > peak[lane] ? std::abs(value) : peak[lane];
    }
  }
  readings_ = readings;
  kwh_ = kwh;
  for (int lane = 0; lane < kLanes; ++lane) scale_[lane] = peak[lane] > 1e-30F ? 1.0F / peak[lane] : 0.0F;
}

ByLane<float> ScaledTile::mean_kwh(std::span<const float> weights) const {
  ByLane<float> sums{};
  ByLane<float> totals{};
  for (int slot = 0; slot < slots_; ++slot) {
    const float weight = weights[slot];
    if (weight == 0.0F) continue;
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) {
      const float reading = tile_[slot * kLanes + lane];
      sums[lane] += std::isnan(reading) ? 0.0F : weight * reading;
      totals[lane] += std::isnan(reading) ? 0.0F : weight;
    }
  }
  for (int lane = 0; lane < kLanes; ++lane) sums[lane] /= totals[lane];
  return sums;
}

ByLane<float> ScaledTile::level(std::span<const float> weights) const {
  ByLane<float> levels = mean_kwh(weights);
  for (int lane = 0; lane < kLanes; ++lane)
    levels[lane] = scale_[lane] * (std::isnan(levels[lane]) ? kwh_[lane] / readings_[lane] : levels[lane]);
  return levels;
}

}  // namespace slpforge
