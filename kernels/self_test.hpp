#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace slpforge::kernels {

/// Runs a back end on a case with a known answer, and beside the reference on a few tiles with gaps.
/// Returns what differed, or nothing.
std::string self_test(Backend& backend);

/// Seconds that the fused pass takes for one row and one cluster, measured on a few megabytes of rows.
double time_per_row_and_cluster(Backend& backend, int slots);

}  // namespace slpforge::kernels
