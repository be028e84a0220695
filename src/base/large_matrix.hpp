#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "base/matrix.hpp"

namespace slpforge {

inline constexpr std::size_t kHugePage = std::size_t{2} << 20U;

/// Zeros, in huge pages where the system has them. With small pages, a table of many megabytes that is used
/// once spends most of its time on page faults.
template <class T>
Matrix<T> large_matrix(std::size_t rows, std::size_t columns) {
  std::vector<T> values;
  values.reserve(rows * columns);
  void* first = values.data();
  std::size_t bytes = rows * columns * sizeof(T);
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr)
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  values.resize(rows * columns);
  return {rows, columns, std::move(values)};
}

}  // namespace slpforge
