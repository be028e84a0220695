// Customers are flagged for plant that their offtake shows, and their attributes do not.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "base/json.hpp"
#include "sample/plant.hpp"

namespace slpforge {

Json list_flags(std::span<const PlantFinding> findings, const Layout& layout);
/// It names nobody: how many have each plant since each month.
Json count_flags(std::span<const PlantFinding> findings, const Layout& layout);
std::string flags_in_words(std::span<const PlantFinding> findings, const Layout& layout);
void write_flags(const std::filesystem::path& path, std::span<const PlantFinding> findings,
                 const Layout& layout);

}  // namespace slpforge
