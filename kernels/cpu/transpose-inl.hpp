// Turning rows into columns. Highway includes this file once for each target.
#if defined(SLPFORGE_CPU_TRANSPOSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_TRANSPOSE_INL
#undef SLPFORGE_CPU_TRANSPOSE_INL
#else
#define SLPFORGE_CPU_TRANSPOSE_INL
#endif

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
/// Four values of a row and, where the vector has room, those four rows further down.
template <class Floats>
HWY_INLINE auto load_fours(Floats floats, const float* from, [[maybe_unused]] std::size_t columns) {
  if constexpr (hn::MaxLanes(Floats()) == 4) {
    return hn::LoadU(floats, from);
  } else {
    const hn::Half<Floats> half;
    return hn::Combine(floats, hn::LoadU(half, from + 4 * columns), hn::LoadU(half, from));
  }
}
#endif

/// Writes `from` [row][column] as `to` [column][row], whose lines are `pitch` apart.
HWY_NOINLINE void transpose(const float* HWY_RESTRICT from, std::size_t rows, std::size_t columns,
                            float* HWY_RESTRICT to, std::size_t pitch) {
  std::size_t whole_rows = 0;
  std::size_t whole_columns = 0;
#if HWY_TARGET != HWY_SCALAR
  constexpr hn::CappedTag<float, 8> kFloats;
  constexpr std::size_t kRowsAtOnce = hn::MaxLanes(kFloats);
  whole_rows = rows / kRowsAtOnce * kRowsAtOnce;
  whole_columns = columns / 4 * 4;
  for (std::size_t column = 0; column < whole_columns; column += 4) {
    for (std::size_t row = 0; row < whole_rows; row += kRowsAtOnce) {
      const float* corner = from + row * columns + column;
      const auto first = load_fours(kFloats, corner, columns);
      const auto second = load_fours(kFloats, corner + columns, columns);
      const auto third = load_fours(kFloats, corner + 2 * columns, columns);
      const auto fourth = load_fours(kFloats, corner + 3 * columns, columns);
      const auto odd_low = hn::InterleaveLower(kFloats, first, third);
      const auto odd_high = hn::InterleaveUpper(kFloats, first, third);
      const auto even_low = hn::InterleaveLower(kFloats, second, fourth);
      const auto even_high = hn::InterleaveUpper(kFloats, second, fourth);
      float* line = to + column * pitch + row;
      hn::StoreU(hn::InterleaveLower(kFloats, odd_low, even_low), kFloats, line);
      hn::StoreU(hn::InterleaveUpper(kFloats, odd_low, even_low), kFloats, line + pitch);
      hn::StoreU(hn::InterleaveLower(kFloats, odd_high, even_high), kFloats, line + 2 * pitch);
      hn::StoreU(hn::InterleaveUpper(kFloats, odd_high, even_high), kFloats, line + 3 * pitch);
    }
  }
#endif
  for (std::size_t row = whole_columns == columns ? whole_rows : 0; row < rows; ++row) {
    for (std::size_t column = row < whole_rows ? whole_columns : 0; column < columns; ++column)
      to[column * pitch + row] = from[row * columns + column];
  }
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
