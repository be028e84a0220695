// The file of a SolarResponse.
#pragma once

#include <filesystem>

#include "model/model.hpp"
#include "model/model_checksums.hpp"

namespace slpforge {

inline constexpr const char* kSolarFile = "solar.csv";

ContentChecksum checksum_of_solar(const Model& model);
void write_solar(const std::filesystem::path& folder, const Model& model);
/// For a model whose profiles have been read.
SolarResponse read_solar(const std::filesystem::path& folder, const Model& model, Location location,
                         bool has_weather, const TableChecksums& checksums);

}  // namespace slpforge
