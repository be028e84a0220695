// slpforge assign: the profiles of customers that a model has not seen.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

struct AssignSettings {
  /// The folder that derive or update wrote. Required.
  std::filesystem::path model = {};
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The CSV to write, which forecast takes as its `customers`. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// A customer with fewer days of readings gets the profile of all. Default: 7.
  std::optional<int> min_days = {};
  /// Files of temperatures and perhaps irradiance: tables, or a weather service's downloads. Each may have
  /// some of the years, zones or quantities. Default: none, so the weather is normal.
  std::vector<std::filesystem::path> weather = {};
  /// Of their temperatures. Default: what each file's header or values show.
  std::optional<TemperatureUnit> weather_unit = {};
  /// The clock of their stamps that have no offset. Default: what a file says, or else the model's clock.
  std::string weather_timezone = {};
  /// A table of customer,zone, for weather of several zones. Default: the model's.
  std::filesystem::path zones = {};
  /// Where an input leaves it open. Default: an error then.
  DecimalMark decimal = DecimalMark::kAuto;
  /// Likewise.
  DateOrder date_order = DateOrder::kAuto;
  /// A table of customer and the attributes that the model's classes use. Each customer then gets its class
  /// by the rules, and not by its readings. Default: none.
  std::filesystem::path attributes = {};
};

struct AssignResult : Result {
  /// That were written.
  int customers = 0;
  /// Of those, the ones with too few readings or no consumption.
  int with_all_profile = 0;
};

/// Gives each customer the profile with the least squared error, and an annual consumption.
AssignResult run_assign(const AssignSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
