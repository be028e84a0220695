#pragma once

#include <cstdint>
#include <optional>

#include "tracking/warped_rows.hpp"

namespace slpforge {

/// The first typical profiles (Le Ray and Pinson, 3.1): k-means runs with many numbers of clusters, and
/// Ward's linkage joins the rows that they mostly put together.
///
/// Without `clusters`, it takes the last number that saves clearly more than any after it, and drops the
/// clusters of under `least_rows`. The time is quadratic in the rows, so give it a sample.
Matrix<float> consensus_profiles(const Matrix<float>& rows, const Warp& warp, std::optional<int> clusters,
                                 int least_rows, std::uint64_t seed);

}  // namespace slpforge
