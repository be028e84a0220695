#pragma once

#include <span>

#include "kernels/backend.hpp"

namespace slpforge::kernels::reference {

/// Backend::warp_distances, with the whole table of each pair.
void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out);

}  // namespace slpforge::kernels::reference
