#pragma once

#include <span>

#include "engine/engine.hpp"
#include "store/layout.hpp"
#include "tables/attributes.hpp"

namespace slpforge {

/// Adds an attribute such as night_share for each of the source's registers: its share of the customer's
/// offtake on these days. A column of that name that is there already stays. `attributes` are of the source's
/// customers.
void add_register_shares(Attributes& attributes, const Source& source, std::span<const int> layers,
                         const Engine& engine);

}  // namespace slpforge
