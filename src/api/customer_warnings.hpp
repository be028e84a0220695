// What the commands that apply a model say about its customers.
#pragma once

#include "engine/panel.hpp"

namespace slpforge {

/// All ranks must call it.
void warn_of_spikes(const Panel& panel);

}  // namespace slpforge
