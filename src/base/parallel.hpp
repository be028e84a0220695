#pragma once

#include <cstddef>
#include <exception>

namespace slpforge {

/// Calls `work(index)` for each index under `count`, on all threads. Of several exceptions, that of the
/// lowest index is thrown.
template <class Work>
void for_each_in_parallel(std::size_t count, Work work) {
  std::exception_ptr failure;
  std::size_t failed = count;
#pragma omp parallel for schedule(dynamic) if (count > 1)
  for (std::size_t index = 0; index < count; ++index) {
    try {
      work(index);
    } catch (...) {
#pragma omp critical(slpforge_failure)
      if (index < failed) {
        failed = index;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace slpforge
