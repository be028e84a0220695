#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The keys that the summaries of target and peaks start with. A sentence on who was left out is added to the
/// findings.
Json summary_head(const Layout& layout, std::vector<std::string> findings, std::int64_t left_out);

}  // namespace slpforge
