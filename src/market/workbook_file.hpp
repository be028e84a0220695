#pragma once

#include <filesystem>

#include "base/json.hpp"
#include "market/profile_tables.hpp"

namespace slpforge {

/// An xlsx file with a sheet for each profile, laid out like BDEW's, and sheets for the calendar, the
/// dynamization and the errors in the model's `summary`. Scratch files go beside it.
void write_workbook(const std::filesystem::path& path, const Model& model, const Json& summary,
                    const ExportOptions& options);

}  // namespace slpforge
