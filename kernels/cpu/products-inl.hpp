// Sums over a batch's rows, as matrix products. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_PRODUCTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_PRODUCTS_INL
#undef SLPFORGE_CPU_PRODUCTS_INL
#else
#define SLPFORGE_CPU_PRODUCTS_INL
#endif

#include <algorithm>

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// Pairs of tiles: left [row][lane] and right [column][lane].
struct Operands {
  const float* left[kBatchTiles] = {};
  const float* right[kBatchTiles] = {};
  int count = 0;

  void add(const float* left_tile, const float* right_tile) {
    left[count] = left_tile;
    right[count++] = right_tile;
  }
};

/// Replaces `count` vectors by the sums of their lanes. Adding neighbours across all of them at once takes
/// three operations a vector, against two for each halving when they are reduced one by one.
HWY_INLINE void add_up_lanes([[maybe_unused]] float* values, [[maybe_unused]] std::size_t count) {
#if HWY_TARGET != HWY_SCALAR
  for (std::size_t width = kWidth; width > 1; width /= 2) {
    if (count % 2 == 1) store(splat(0.0F), values + count * kWidth);
    count = (count + 1) / 2;
    for (std::size_t pair = 0; pair < count; ++pair) {
      const Vec low = load(values + 2 * pair * kWidth);
      const Vec high = load(values + (2 * pair + 1) * kWidth);
      store(hn::Add(hn::ConcatEven(kTag, high, low), hn::ConcatOdd(kTag, high, low)), values + pair * kWidth);
    }
  }
#endif
}

template <int kRows>
struct ColumnKernel {
  const Operands& operands;
  std::size_t row;
  std::size_t columns;
  float* partial;

  template <int kColumns>
  HWY_INLINE void run(std::size_t column) const {
    Vec sums[kRows][kColumns];
    for (auto& line : sums) {
      for (Vec& sum : line) sum = splat(0.0F);
    }
    for (int tile = 0; tile < operands.count; ++tile) {
      const float* left = operands.left[tile] + row * kStride;
      const float* right = operands.right[tile] + column * kStride;
      // The tiles lie far apart in the second-level cache, where the hardware cannot guess the next.
      const float* next = tile + 1 < operands.count
                              ? operands.right[tile + 1] + column * kStride
                              : operands.right[0] + std::min(column + kColumns, columns - kColumns) * kStride;
      constexpr std::size_t kStep = std::max<std::size_t>(16, std::min<std::size_t>(4 * kWidth, 32));
#pragma GCC unroll 1
      for (const float* end = left + kStride; left != end; left += kStep, right += kStep, next += kStep) {
        // Otherwise GCC keeps each address in a register of its own, and runs out of them.
        asm("" : "+r"(left), "+r"(right), "+r"(next));
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kStep; lane += kWidth) {
          Vec values[kColumns];
#pragma GCC unroll 4
          for (int c = 0; c < kColumns; ++c) {
            if (lane % 16 == 0) __builtin_prefetch(next + c * kStride + lane);
            values[c] = load_once(right + c * kStride + lane);
          }
#pragma GCC unroll 8
          for (int r = 0; r < kRows; ++r) {
            const Vec factor = load_once(left + r * kStride + lane);
#pragma GCC unroll 4
            for (int c = 0; c < kColumns; ++c) sums[r][c] = hn::MulAdd(factor, values[c], sums[r][c]);
          }
        }
      }
    }
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
#pragma GCC unroll 4
      for (int c = 0; c < kColumns; ++c) store(sums[r][c], partial + (r * columns + column + c) * kWidth);
    }
  }
};

struct RowKernel {
  const Operands& operands;
  std::size_t columns;
  float* partial;
  float* out;

  template <int kRows>
  HWY_INLINE void run(std::size_t row) const {
    const ColumnKernel<kRows> kernel{operands, row, columns, partial};
    in_blocks<kColumnBlock>(kernel, columns);
    add_up_lanes(partial, kRows * columns);
    std::copy_n(partial, kRows * columns, out + row * columns);
  }
};

/// Returns [row][column]: the sum of left[row] * right[column] over all tiles and lanes.
HWY_NOINLINE float* multiply(const Operands& operands, std::size_t rows, std::size_t columns,
                             Workspace& work) {
  const RowKernel kernel{operands, columns, work.partial.get(), work.products.get()};
  in_even_blocks<kRowBlock>(kernel, rows);
  return work.products.get();
}

HWY_NOINLINE void add_fixed(const float* HWY_RESTRICT values, std::size_t count, double scale,
                            std::int64_t* HWY_RESTRICT out) {
  // In two halves, as AVX2 has no conversion to 64 bits.
#pragma omp simd
  for (std::size_t at = 0; at < count; ++at) {
    const double value = values[at] * scale;
    const double high = (value + 0x1.8p84) - 0x1.8p84;
    out[at] += nearest_integer(high * 0x1p-32) * (std::int64_t{1} << 32U) + nearest_integer(value - high);
  }
}

HWY_INLINE void add_constant(float value, std::size_t count, double scale, std::int64_t* out) {
  const auto fixed = static_cast<std::int64_t>(value * scale);
  for (std::size_t at = 0; at < count; ++at) out[at] += fixed;
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
