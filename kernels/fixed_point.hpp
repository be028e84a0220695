// Sums whose result does not depend on their order. CUDA sources include this header, so it is C++17.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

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

/// For |value| < 2^51. Unlike a conversion, it vectorises on every target.
inline std::int64_t nearest_integer(double value) {
  const double shifted = value + 0x1.8p52;
  std::int64_t bits = 0;
  std::memcpy(&bits, &shifted, sizeof bits);
  return bits - 0x4338000000000000;
}

/// A sum with no known bound is kept in limbs of 32 bits, each in an integer of 64, from 2^-192 to 2^352.
/// Limbs are added as integers; 2^31 terms cannot overflow one.
inline constexpr int kWideLimbs = 17;
inline constexpr int kWideLowestExponent = -192;

/// A value as amounts for the limbs `top`, `top` - 1 and `top` - 2. Those for limbs under 0 are 0.
struct WideTerm {
  int top = 0;
  std::int64_t amounts[3] = {};
};

SLPFORGE_ANYWHERE inline WideTerm split_wide(double value) {
  int exponent = 0;
  frexp(value, &exponent);
  const int above_lowest = exponent - 1 - kWideLowestExponent;
  WideTerm term;
  if (above_lowest < 0) return term;
  term.top = above_lowest / 32 < kWideLimbs ? above_lowest / 32 : kWideLimbs - 1;
  double rest = ldexp(value, -(kWideLowestExponent + 32 * term.top));
  for (int below = 0; below < 3; ++below) {
    const double whole = trunc(rest);
    term.amounts[below] = below <= term.top ? static_cast<std::int64_t>(whole) : 0;
    rest = (rest - whole) * 0x1p32;
  }
  return term;
}

inline void add_wide(double value, std::int64_t* limbs) {
  const WideTerm term = split_wide(value);
  for (int below = 0; below < 3 && below <= term.top; ++below) limbs[term.top - below] += term.amounts[below];
}

inline double wide_value(const std::int64_t* limbs) {
  // Carrying first gives equal sums equal limbs, and so equal rounding. Limbs of either sign keep a negative
  // sum short.
  double sum = 0.0;
  std::int64_t carry = 0;
  for (int limb = 0; limb < kWideLimbs; ++limb) {
    const std::int64_t amount = limbs[limb] + carry;
    carry = limb + 1 < kWideLimbs ? (amount + (std::int64_t{1} << 31)) >> 32 : 0;
    sum += std::ldexp(static_cast<double>(amount - carry * (std::int64_t{1} << 32)),
                      kWideLowestExponent + 32 * limb);
  }
  return sum;
}

}  // namespace slpforge::kernels
