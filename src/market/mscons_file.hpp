#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "market/interchange.hpp"
#include "market/profile_tables.hpp"

namespace slpforge {

/// Why the market would not take the export, a sentence for each reason.
std::vector<std::string> mscons_faults(const Model& model, const ExportOptions& options,
                                       const Interchange& interchange);

/// Normalised profiles (use case 13010), with a message for each profile and month. Refuses a value that the
/// format cannot hold. Returns the name that the market wants the file to have.
std::string write_mscons(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                         const Interchange& interchange);

}  // namespace slpforge
