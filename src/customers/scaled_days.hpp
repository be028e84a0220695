#pragma once

#include <array>
#include <span>

#include "base/matrix.hpp"
#include "engine/panel.hpp"

namespace slpforge {

template <class T>
using ByLane = std::array<T, kLanes>;

/// The daily curves of one tile, as target sees them.
class ScaledTile {
 public:
  ScaledTile(const float* tile, int slots);

  /// Whether the lane has three quarters of its readings.
  [[nodiscard]] bool is_read(int lane) const {
    return 4.0F * readings_[lane] >= 3.0F * static_cast<float>(slots_);
  }
  /// With its gaps at its mean.
  [[nodiscard]] float daily_kwh(int lane) const {
    return kwh_[lane] * static_cast<float>(slots_) / readings_[lane];
  }
  /// Over the day's largest magnitude, or NaN.
  [[nodiscard]] float scaled(int slot, int lane) const { return tile_[slot * kLanes + lane] * scale_[lane]; }
  /// The weighted mean of the readings, or NaN if it has none of any weight.
  [[nodiscard]] ByLane<float> mean_kwh(std::span<const float> weights) const;
  /// Likewise of the scaled readings (equation 1). A period with no reading takes the day's mean.
  [[nodiscard]] ByLane<float> level(std::span<const float> weights) const;

 private:
  const float* tile_;
  int slots_;
  ByLane<float> readings_{};
  ByLane<float> kwh_{};
  ByLane<float> scale_{};
};

}  // namespace slpforge
