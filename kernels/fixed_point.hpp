// Sums whose result does not depend on their order. CUDA sources include this header, so it is C++17.
#pragma once

#include <cmath>
#include <cstdint>

#ifdef __CUDACC__
#define SLPFORGE_ANYWHERE __host__ __device__
#else
#define SLPFORGE_ANYWHERE
#endif

namespace slpforge::kernels {

/// The largest power of two at which a sum of magnitudes up to `bound` stays under 2^61.
/// The two spare bits absorb rounding in the terms and in the bound itself.
inline double fixed_scale(double bound) {
  int exponent = 0;
  std::frexp(bound, &exponent);
  return std::ldexp(1.0, 61 - exponent);
}

SLPFORGE_ANYWHERE inline std::int64_t to_fixed(double value, double scale) { return llrint(value * scale); }

/// A sum with no known bound is kept in limbs of 32 bits, each in an integer of 64, from 2^-192 to 2^352.
/// Limbs are added as integers; 2^31 terms cannot overflow one.
inline constexpr int kWideLimbs = 17;
inline constexpr int kWideLowestExponent = -192;

/// Calls `add(limb, amount)` for the up to three limbs that hold `value`.
template <class Add>
SLPFORGE_ANYWHERE void split_wide(double value, Add add) {
  if (value == 0.0) return;
  int exponent = 0;
  frexp(value, &exponent);
  const int above_lowest = exponent - 1 - kWideLowestExponent;
  if (above_lowest < 0) return;
  const int top = above_lowest / 32 < kWideLimbs ? above_lowest / 32 : kWideLimbs - 1;
  double rest = ldexp(value, -(kWideLowestExponent + 32 * top));
  for (int limb = top; limb >= 0 && limb > top - 3; --limb) {
    const double whole = trunc(rest);
    add(limb, static_cast<std::int64_t>(whole));
    rest = (rest - whole) * 0x1p32;
  }
}

inline void add_wide(double value, std::int64_t* limbs) {
  split_wide(value, [limbs](int limb, std::int64_t amount) { limbs[limb] += amount; });
}

inline double wide_value(const std::int64_t* limbs) {
  double sum = 0.0;
  for (int limb = 0; limb < kWideLimbs; ++limb) {
    sum += std::ldexp(static_cast<double>(limbs[limb]), kWideLowestExponent + 32 * limb);
  }
  return sum;
}

}  // namespace slpforge::kernels
