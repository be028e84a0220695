// A mapping is a CSV file that says what each column of a meter table is.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "ingest/column_role.hpp"

namespace slpforge {

/// Refuses a column whose role is still unknown.
std::vector<ColumnRole> read_mapping(const std::filesystem::path& path);

/// The many columns of a wide table's customers become the one line *, so that it holds for new customers
/// too.
void write_mapping(const std::filesystem::path& path, std::span<const ColumnRole> roles);

}  // namespace slpforge
