#pragma once

#include <span>

#include "kernels/backend.hpp"

namespace slpforge::kernels::cpu {

/// Backend::warp_distances on the best vector target, with a lane for each row.
void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out);

}  // namespace slpforge::kernels::cpu
