// The formulas of fuzzy c-means for one row, as plainly as they can be written.
#pragma once

#include <span>
#include <vector>

#include "slpforge/distance.hpp"

namespace slpforge::kernels {

/// The partial distance over the slots that both rows have. Infinite if they share none.
double partial_distance(std::span<const float> a, std::span<const float> b, Distance distance);

/// A row's memberships, from its distances to the prototypes (Bock 2019, algorithm 1, line 4).
std::vector<double> memberships(std::span<const double> distances, double fuzzifier);

}  // namespace slpforge::kernels
