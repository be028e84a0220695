// Vector types and register blocking. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_VECTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_VECTOR_INL
#undef SLPFORGE_CPU_VECTOR_INL
#else
#define SLPFORGE_CPU_VECTOR_INL
#endif

#include <hwy/highway.h>

#include "kernels/cpu/workspace.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;
using Vec = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr std::size_t kWidth = hn::MaxLanes(kTag);
constexpr std::size_t kStride = kLanes;

// A kernel keeps kRowBlock x kColumnBlock accumulators in registers. AVX-512 has 32, most others 16.
constexpr int kRowBlock = kMaxRowBlock;
constexpr int kColumnBlock = kWidth == 16 ? 4 : 2;

/// Calls `kernel.run<N>(first)` on blocks of N <= kMost that cover `count` items.
template <int kMost, class Kernel>
HWY_INLINE void in_blocks(Kernel& kernel, std::size_t count, std::size_t first = 0) {
  for (; first + kMost <= count; first += kMost) kernel.template run<kMost>(first);
  if constexpr (kMost > 1) in_blocks<kMost - 1>(kernel, count, first);
}

template <int kMost, class Kernel>
HWY_INLINE void run_block(Kernel& kernel, std::size_t first, std::size_t size) {
  if (size == kMost) return kernel.template run<kMost>(first);
  if constexpr (kMost > 1) run_block<kMost - 1>(kernel, first, size);
}

/// The same with blocks of about one size, as a small one has too few sums to keep the processor busy.
template <int kMost, class Kernel>
HWY_INLINE void in_even_blocks(Kernel& kernel, std::size_t count) {
  for (std::size_t first = 0, left = (count + kMost - 1) / kMost; left > 0; --left) {
    const std::size_t size = (count - first + left - 1) / left;
    run_block<kMost>(kernel, first, size);
    first += size;
  }
}

HWY_INLINE Vec splat(float value) { return hn::Set(kTag, value); }
HWY_INLINE Vec load(const float* from) { return hn::LoadU(kTag, from); }
HWY_INLINE void store(Vec value, float* to) { hn::StoreU(value, kTag, to); }
HWY_INLINE float sum_of_lanes(Vec value) { return hn::GetLane(hn::SumOfLanes(kTag, value)); }

/// A load that stays one. GCC would repeat it in every instruction that uses the value.
HWY_INLINE Vec load_once(const float* from) {
  Vec value = load(from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  asm("" : "+v"(value.raw));
#endif
  return value;
}

/// These two pass over a NaN in `x`. `known` is a number.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
HWY_INLINE Vec lesser(Vec x, Vec known) { return hn::Min(x, known); }
HWY_INLINE Vec greater(Vec x, Vec known) { return hn::Max(x, known); }
#else
HWY_INLINE Vec lesser(Vec x, Vec known) { return hn::IfThenElse(hn::Lt(x, known), x, known); }
HWY_INLINE Vec greater(Vec x, Vec known) { return hn::IfThenElse(hn::Gt(x, known), x, known); }
#endif

/// A tile's kLanes values, added up to one vector.
HWY_INLINE Vec fold_row(const float* row) {
  Vec sum = load(row);
  for (std::size_t lane = kWidth; lane < kStride; lane += kWidth) sum = hn::Add(sum, load(row + lane));
  return sum;
}

HWY_INLINE float sum_of_row(const float* row) { return sum_of_lanes(fold_row(row)); }

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
