// In place of the vectorised one, which would bring all kernels into the fuzzer.
#include "kernels/transpose.hpp"

namespace slpforge::kernels {

void transpose(const float* from, std::size_t rows, std::size_t columns, float* to, std::size_t pitch) {
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column)
      to[column * pitch + row] = from[row * columns + column];
  }
}

}  // namespace slpforge::kernels
