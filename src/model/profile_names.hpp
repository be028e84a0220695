// What a profile is, in words.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace slpforge {

/// For each profile: its rule if it is a class, and otherwise what stands out in its load.
std::vector<std::string> profile_names(const Model& model);

void write_profile_names(const std::filesystem::path& path, const Model& model);

}  // namespace slpforge
