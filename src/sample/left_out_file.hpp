#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>
#include "sample/population.hpp"

namespace slpforge {

/// Customers by their place among the ids, each with a reason.
using LeftOutList = std::vector<std::pair<int, std::string>>;

/// Writes left_out.csv.
void write_left_out(const std::filesystem::path& folder, const std::vector<std::string>& ids,
                    const LeftOutList& left_out);

/// The same for a model, with each fault and its dates. A fault of all meters has no customer.
void write_left_out(const std::filesystem::path& path, const Layout& layout, const Population& population);

}  // namespace slpforge
