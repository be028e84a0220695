#pragma once

#include <filesystem>

#include "store/layout.hpp"

namespace slpforge {

/// A wide meter table: a timestamp with its offset, and a column of kWh for each customer. With feed-in it is
/// a long one, with a column for each flow.
void write_readings(const std::filesystem::path& path, const Source& source);

}  // namespace slpforge
