#pragma once

#include <filesystem>
#include <string>

#include "market/profile_tables.hpp"

namespace slpforge {

struct Interchange {
  /// Market partners' numbers. Those of BDEW start with 99, and others are taken for GS1's.
  std::string sender;
  std::string receiver;
  Instant created;
};

/// Normalised profiles (use case 13010), with a message for each profile and month. Refuses a value that the
/// format cannot hold.
void write_mscons(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                  const Interchange& interchange);

}  // namespace slpforge
