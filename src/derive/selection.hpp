#pragma once

#include <span>

#include "derive/cell_result.hpp"

namespace slpforge {

/// The simplest cell that is as good as the best within the noise, in all three errors of the
/// held-out weeks. Without such weeks, the simplest of all.
std::size_t choose_cell(std::span<const CellResult> results);

}  // namespace slpforge
