#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace slpforge {

/// Customers by their place among the ids, each with a reason.
using LeftOutList = std::vector<std::pair<int, std::string>>;

/// Writes left_out.csv.
void write_left_out(const std::filesystem::path& folder, const std::vector<std::string>& ids,
                    const LeftOutList& left_out);

}  // namespace slpforge
