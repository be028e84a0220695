// slpforge info: what stores hold, and where their gaps are.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

struct InfoSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// A folder for the gaps of each customer and each date. Default: nothing is written.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// Files of temperatures and perhaps irradiance: tables, or a weather service's downloads. Each may have
  /// some of the years, zones or quantities. Default: none.
  std::vector<std::filesystem::path> weather = {};
  /// Of their temperatures. Default: what each file's header or values show.
  std::optional<TemperatureUnit> weather_unit = {};
  /// The clock of their stamps that have no offset. Default: what a file says, or else `timezone`.
  std::string weather_timezone = {};
  /// The clock of the readings that the weather is for. Default: the stores', or else each file's own.
  std::string timezone = {};
  /// Where an input leaves it open. Default: an error then.
  DecimalMark decimal = DecimalMark::kAuto;
  /// Likewise.
  DateOrder date_order = DateOrder::kAuto;
  /// A table of customer and attributes. Solar panels and electric heating that it has are not flagged.
  /// Default: none.
  std::filesystem::path attributes = {};
  /// For the sun. Default: the time zone's city.
  std::optional<Location> location = {};
};

struct InfoResult : Result {
  /// In all stores together.
  int customers = 0;
  /// From the first date to the last.
  int days = 0;
  /// The slots that have a value.
  std::int64_t readings = 0;
  /// The sum of the readings.
  double total_kwh = 0.0;
};

/// Rank 0 does the work.
InfoResult run_info(const InfoSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
