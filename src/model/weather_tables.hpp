// weather.csv, weather_terms.csv, normal_weather.csv and normal_daylight.csv.
#pragma once

#include <filesystem>
#include <optional>

#include "model/model.hpp"
#include "model/model_checksums.hpp"

namespace slpforge {

/// The model must have a response to weather.
TableChecksums checksums_of_weather(const Model& model);
void write_weather_tables(const std::filesystem::path& folder, const Model& model);
/// For the profiles and the calendar of `model`. The location is not in the tables.
WeatherResponse read_weather_tables(const std::filesystem::path& folder, const Model& model,
                                    std::optional<Location> location, const TableChecksums& checksums);

}  // namespace slpforge
