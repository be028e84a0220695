// CUDA sources include this header, so it is C++17.
#pragma once

#include <cmath>

#include "kernels/fixed_point.hpp"

namespace slpforge::kernels {

/// Writes a curve's `slots` - 1 changes from slot to slot, scaled to a length of 1, and then a 0. The dot
/// product of two such is the curves' temporal correlation. A flat curve gets zeros. Values lie `stride`
/// apart.
SLPFORGE_ANYWHERE inline void unit_steps(const float* curve, int slots, int stride, float* steps) {
  double squares = 0.0;
  for (int slot = 1; slot < slots; ++slot) {
    const double step = static_cast<double>(curve[slot * stride]) - curve[(slot - 1) * stride];
    squares += step * step;
  }
  const double scale = squares > 0.0 ? 1.0 / sqrt(squares) : 0.0;
  for (int slot = 1; slot < slots; ++slot) {
    steps[(slot - 1) * stride] =
        static_cast<float>((static_cast<double>(curve[slot * stride]) - curve[(slot - 1) * stride]) * scale);
  }
  steps[(slots - 1) * stride] = 0.0F;
}

}  // namespace slpforge::kernels
