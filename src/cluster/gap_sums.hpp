#pragma once

#include <array>
#include <cmath>

namespace slpforge {

/// sum |a - b|, or sum (a - b)^2.
template <bool kAbsolute>
float sum_of_gaps(const float* a, const float* b, std::size_t size) {
  // The partial sums have a fixed order, so that the result does not depend on the arrays' alignment.
  constexpr std::size_t kWays = 8;
  const auto term = [](float gap) { return kAbsolute ? std::abs(gap) : gap * gap; };
  std::array<float, kWays> sums{};
  std::size_t at = 0;
  for (; at + kWays <= size; at += kWays) {
#pragma omp simd
    for (std::size_t way = 0; way < kWays; ++way) sums[way] += term(a[at + way] - b[at + way]);
  }
  for (; at < size; ++at) sums[0] += term(a[at] - b[at]);
  return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

}  // namespace slpforge
