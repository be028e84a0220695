#pragma once

#include <string>
#include <vector>

#include "market/profile_tables.hpp"

namespace slpforge {

/// What the model has and an export in this format cannot express, a phrase for each.
std::vector<std::string> lost_in_export(const Model& model, const ExportOptions& options);

}  // namespace slpforge
