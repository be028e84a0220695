#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace slpforge::kernels {

/// Runs a back end on a case with a known answer, and beside the reference on a few tiles with gaps.
/// Returns what differed, or nothing.
std::string self_test(Backend& backend);

}  // namespace slpforge::kernels
