// A model's folder, with what derive and update add to it.
#pragma once

#include <filesystem>
#include <vector>

#include "derive/derive.hpp"
#include "model/model_folder.hpp"

namespace slpforge {

/// The rows of assignments.csv: each customer that took part.
std::vector<CustomerEntry> list_assignments(const Layout& layout, const Profiles& profiles,
                                            const Derivation& result);

/// All but the report. `summary` goes into summary.json, after the keys that describe the model. Returns all
/// that the file holds.
Json write_derivation(const std::filesystem::path& folder, const Layout& layout, const Recipe& recipe,
                      const Derivation& result, const Json& summary);

}  // namespace slpforge
