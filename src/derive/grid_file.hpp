#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "derive/cell_result.hpp"

namespace slpforge {

/// An index's name as a column or a key.
std::string index_key(Index index);

/// A row for each cell.
void write_grid(const std::filesystem::path& path, std::span<const CellResult> grid, std::size_t chosen,
                std::span<const Index> indices);

}  // namespace slpforge
