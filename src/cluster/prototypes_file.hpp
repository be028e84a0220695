// A row for each cluster and a column for each slot, with no header.
#pragma once

#include <filesystem>

#include "base/matrix.hpp"
#include "tables/numbers.hpp"

namespace slpforge {

void write_prototypes(const std::filesystem::path& path, const Matrix<float>& prototypes);
Matrix<float> read_prototypes(const std::filesystem::path& path, int slots, DecimalMark decimal);

}  // namespace slpforge
