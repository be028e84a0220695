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

template <std::size_t kSize>
HWY_INLINE Vec polynomial(Vec x, const float (&from_highest)[kSize]) {
  Vec value = splat(from_highest[0]);
#pragma GCC unroll 8
  for (std::size_t at = 1; at < kSize; ++at) value = hn::MulAdd(value, x, splat(from_highest[at]));
  return value;
}

/// For x >= 0. It is exact at 1, and gives -127 at 0.
HWY_INLINE Vec binary_logarithm(Vec x) {
  constexpr hn::RebindToSigned<Tag> kIntegers;
  constexpr float kSeries[] = {-0.146203534F, 0.234209851F, -0.248821806F, 0.287075611F,
                               -0.360241986F, 0.480924039F, -0.721352759F, 1.44269496F};
  // x = 2^exponent (1 + rest), with 1 + rest between the roots of 1/2 and of 2.
  const auto bits = hn::BitCast(kIntegers, x);
  const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(kIntegers, 0x3F3504F3)));
  const Vec rest = hn::Sub(hn::BitCast(kTag, hn::Sub(bits, hn::ShiftLeft<23>(exponent))), splat(1.0F));
  return hn::MulAdd(polynomial(rest, kSeries), rest, hn::ConvertTo(kTag, exponent));
}

/// 2^x = 2^whole (1 + slope fraction), with the whole part in the bits of a float's exponent.
struct SplitPower {
  hn::Vec<hn::RebindToSigned<Tag>> whole;
  Vec slope;
  Vec fraction;

  HWY_INLINE explicit SplitPower(Vec x) {
    constexpr float kSeries[] = {0.000154614475F, 0.00133908674F, 0.00961805667F,
                                 0.055503571F,    0.240226509F,   0.693147188F};
    // Adding this leaves the nearest integer in the low bits.
    const Vec shifted = hn::Add(x, splat(0x1.8p23F));
    whole = hn::ShiftLeft<23>(hn::BitCast(hn::RebindToSigned<Tag>(), shifted));
    fraction = hn::Sub(x, hn::Sub(shifted, splat(0x1.8p23F)));
    slope = polynomial(fraction, kSeries);
  }

  [[nodiscard]] HWY_INLINE Vec times_whole(Vec value) const {
    return hn::BitCast(kTag, hn::Add(hn::BitCast(hn::RebindToSigned<Tag>(), value), whole));
  }
};

/// For x <= 0. It is exact at 0. Results under 2^-72 are 0, which keeps slow subnormals out of the sums.
HWY_INLINE Vec power_of_two(Vec x) {
  const SplitPower power(x);
  return hn::IfThenElseZero(hn::Gt(x, splat(-72.0F)),
                            power.times_whole(hn::MulAdd(power.slope, power.fraction, splat(1.0F))));
}

/// 2^x - 1 for |x| < 126. It keeps its digits near 0.
HWY_INLINE Vec power_of_two_less_one(Vec x) {
  const SplitPower power(x);
  const Vec whole = power.times_whole(splat(1.0F));
  return hn::MulAdd(hn::Mul(power.slope, power.fraction), whole, hn::Sub(whole, splat(1.0F)));
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
