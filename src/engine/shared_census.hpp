#pragma once

#include "engine/engine.hpp"
#include "store/census.hpp"

namespace slpforge {

/// As take_census(), on every rank. Each counts its share of the blocks.
Census take_shared_census(const Source& source, const Engine& engine);

}  // namespace slpforge
