// Logarithms and powers. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_POWERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_POWERS_INL
#undef SLPFORGE_CPU_POWERS_INL
#else
#define SLPFORGE_CPU_POWERS_INL
#endif

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

// Highway's Log and Exp cover every argument, and their long chains of dependent steps made them the largest
// part of the pass. These know their range. Their polynomials are Chebyshev fits, good to about 1e-7.

// They work on a few vectors step by step, since a processor cannot look far enough ahead to overlap whole
// chains.

using Integers = hn::RebindToSigned<Tag>;
constexpr std::size_t kChains = 4;

/// Four neighbouring vectors.
struct Chains {
  Vec at[kChains];
};

HWY_INLINE Chains load_chains(const float* from) {
  return {{load(from), load(from + kWidth), load(from + 2 * kWidth), load(from + 3 * kWidth)}};
}

HWY_INLINE void store_chains(const Chains& values, float* to) {
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kChains; ++v) store(values.at[v], to + v * kWidth);
}

HWY_INLINE Chains times(Chains values, float factor) {
#pragma GCC unroll 4
  for (Vec& value : values.at) value = hn::Mul(value, splat(factor));
  return values;
}

/// Keeps GCC from putting each chain's steps together again.
HWY_INLINE Vec in_order(Vec value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  asm volatile("" : "+v"(value.raw));
#endif
  return value;
}

template <std::size_t kSize>
HWY_INLINE Chains polynomial(const Chains& x, const float (&from_highest)[kSize]) {
  Chains values;
#pragma GCC unroll 4
  for (Vec& value : values.at) value = splat(from_highest[0]);
#pragma GCC unroll 8
  for (std::size_t term = 1; term < kSize; ++term) {
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kChains; ++v)
      values.at[v] = in_order(hn::MulAdd(values.at[v], x.at[v], splat(from_highest[term])));
  }
  return values;
}

/// For x >= 0. It is exact at 1, and gives -127 at 0.
HWY_INLINE Chains binary_logarithm(const Chains& x) {
  constexpr float kSeries[] = {-0.146203534F, 0.234209851F, -0.248821806F, 0.287075611F,
                               -0.360241986F, 0.480924039F, -0.721352759F, 1.44269496F};
  // x = 2^exponent (1 + rest), with 1 + rest between the roots of 1/2 and of 2.
  Chains rest;
  Chains result;
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kChains; ++v) {
    const auto bits = hn::BitCast(Integers(), x.at[v]);
    const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(Integers(), 0x3F3504F3)));
    rest.at[v] = hn::Sub(hn::BitCast(kTag, hn::Sub(bits, hn::ShiftLeft<23>(exponent))), splat(1.0F));
    result.at[v] = hn::ConvertTo(kTag, exponent);
  }
  const Chains slope = polynomial(rest, kSeries);
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kChains; ++v) result.at[v] = hn::MulAdd(slope.at[v], rest.at[v], result.at[v]);
  return result;
}

/// 2^x = whole (1 + slope fraction), for |x| < 126.
struct SplitPower {
  Chains whole;
  Chains slope;
  Chains fraction;

  HWY_INLINE explicit SplitPower(const Chains& x) {
    constexpr float kSeries[] = {0.000154614475F, 0.00133908674F, 0.00961805667F,
                                 0.055503571F,    0.240226509F,   0.693147188F};
    // Adding this leaves the nearest integer in the low bits, with the bias of a float's exponent.
    const Vec shift = splat(0x1.8p23F + 127.0F);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kChains; ++v) {
      const Vec shifted = hn::Add(x.at[v], shift);
      whole.at[v] = hn::BitCast(kTag, hn::ShiftLeft<23>(hn::BitCast(Integers(), shifted)));
      fraction.at[v] = hn::Sub(x.at[v], hn::Sub(shifted, shift));
    }
    slope = polynomial(fraction, kSeries);
  }
};

/// For x <= 0. It is exact at 0. Results under 2^-72 are 0, which keeps slow subnormals out of the sums.
HWY_INLINE Chains power_of_two(const Chains& x) {
  SplitPower power(x);
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kChains; ++v) {
    const Vec part = hn::MulAdd(power.slope.at[v], power.fraction.at[v], splat(1.0F));
    power.whole.at[v] = hn::IfThenElseZero(hn::Gt(x.at[v], splat(-72.0F)), hn::Mul(power.whole.at[v], part));
  }
  return power.whole;
}

/// 2^x - 1 for |x| < 126. It keeps its digits near 0.
HWY_INLINE Chains power_of_two_less_one(const Chains& x) {
  SplitPower power(x);
#pragma GCC unroll 4
  for (std::size_t v = 0; v < kChains; ++v) {
    Vec& whole = power.whole.at[v];
    whole = hn::MulAdd(hn::Mul(power.slope.at[v], power.fraction.at[v]), whole, hn::Sub(whole, splat(1.0F)));
  }
  return power.whole;
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
