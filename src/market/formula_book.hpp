// A workbook whose formulas give a customer's day from its profile, annual consumption, date and temperature.
#pragma once

#include <filesystem>

#include "market/profile_tables.hpp"

namespace slpforge {

/// The workbook knows the dates of so many years, from that of the options.
inline constexpr int kFormulaYears = 5;

/// It follows Forecaster, for weather of daily mean temperatures. `zone` is one of the model's normal
/// weather.
void write_formula_book(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                        int zone);

}  // namespace slpforge
