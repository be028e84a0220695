// Finding faulty meters and days.
#pragma once

#include <span>
#include <vector>

#include "engine/panel.hpp"
#include "sample/faults.hpp"

namespace slpforge {

/// The faults on `layers`, which are first passes in order, by customer and on every rank. Customers that are
/// `set_aside` are screened too, but say nothing of what is usual. That list may be empty.
std::vector<Fault> screen(const Panel& panel, std::span<const int> layers,
                          const std::vector<bool>& set_aside = {});

}  // namespace slpforge
