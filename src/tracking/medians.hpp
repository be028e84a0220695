// Exact medians of rows that are spread over the ranks.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "engine/communicator.hpp"

namespace slpforge {

/// A curve for each group of rows, over all ranks.
struct GroupCurves {
  std::vector<int> sizes;
  Matrix<float> curves;  ///< 0 for an empty group.
};

/// The median of each group in each column, and of an even count the lower one. A label of -1 is in no group.
GroupCurves group_medians(const Matrix<float>& rows, std::span<const int> labels, std::size_t groups,
                          Communicator& ranks);

}  // namespace slpforge
