#pragma once

#include <cstddef>

namespace slpforge::kernels {

/// Writes `from` [row][column] as `to` [column][row], whose lines are `pitch` apart. It runs on one thread.
void transpose(const float* from, std::size_t rows, std::size_t columns, float* to, std::size_t pitch);

}  // namespace slpforge::kernels
