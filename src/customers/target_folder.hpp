#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "customers/target.hpp"

namespace slpforge {

/// All that the folder of target can hold.
const std::vector<std::string>& target_entries();

/// Returns summary.json, which ends with the keys of `more`.
Json write_target_folder(const std::filesystem::path& folder, const Layout& layout, const Targeting& result,
                         const TargetOptions& options, const Json& more);

}  // namespace slpforge
