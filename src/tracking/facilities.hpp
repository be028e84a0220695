// When and where a new cluster opens.
#pragma once

#include <span>
#include <vector>

#include "base/random.hpp"
#include "tracking/warped_rows.hpp"

namespace slpforge {

/// The paper's rule (3.3): each load would open a cluster with a chance of its distance over `cost`. Returns
/// whether the most likely number of such loads is at least `least`. The paper simulates that number, and
/// this computes it.
bool likely_to_open(std::vector<float> distances, double cost, int least);

/// The profile that would save the rows most, if they could take it in place of the one that they have at
/// `costs`. Empty if none would serve `least` of them.
std::vector<float> best_new_profile(const Matrix<float>& rows, std::span<const float> costs, const Warp& warp,
                                    int least, Random random);

}  // namespace slpforge
