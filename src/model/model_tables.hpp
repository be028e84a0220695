// profiles.csv, dynamization.csv and calendar.csv.
#pragma once

#include <filesystem>

#include "model/model.hpp"
#include "model/model_checksums.hpp"

namespace slpforge {

TableChecksums checksums_of_tables(const Model& model);

void write_model_tables(const std::filesystem::path& folder, const Model& model);

/// The clock and the reference year are not in the tables. The model is verified.
Model read_model_tables(const std::filesystem::path& folder, const Clock& clock, int reference_year,
                        const TableChecksums& checksums);

}  // namespace slpforge
