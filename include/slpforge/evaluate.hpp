// slpforge evaluate: a model's errors on readings.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

struct EvaluateSettings {
  /// The folder that derive or update wrote. Required.
  std::filesystem::path model = {};
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The first date to score. Default: the stores' first.
  std::optional<Date> from = {};
  /// The last date to score. Default: the stores' last.
  std::optional<Date> to = {};
  /// A file of the only dates to score, one a line. Default: all.
  std::filesystem::path dates = {};
  /// The annual consumption that scales a customer's profile. Default: that of the same year.
  std::optional<WordOrFile<AnnualSource>> annual = {};
  /// Leave out the customers that the model does not know, as derive does. Default: they get the profile of
  /// all.
  bool known_only = false;
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// One of BDEW's tables, to be scored too. Default: none.
  std::filesystem::path legacy = {};
  /// Which profile that is, or which to take from it. Default: from the file's name, or H0.
  std::string legacy_profile = {};
  /// The customers in a group of the portfolio error. Default: as the model was scored.
  std::optional<int> portfolio_size = {};
  /// Of all random choices. Default: the model's.
  std::optional<std::uint64_t> seed = {};
  /// The decimal mark, where a file leaves it open. Default: the file must show it.
  DecimalMark decimal = DecimalMark::kAuto;
  /// The order of day and month, where a file leaves it open. Default: the file must show it.
  DateOrder date_order = DateOrder::kAuto;
  /// Files of temperatures and perhaps irradiance: tables, or a weather service's downloads. Each may have
  /// some of the years, zones or quantities. Default: none, so the weather is normal.
  std::vector<std::filesystem::path> weather = {};
  /// Of their temperatures. Default: what each file's header or values show.
  std::optional<TemperatureUnit> weather_unit = {};
  /// The clock of their stamps that have no offset. Default: what a file says, or else the model's clock.
  std::string weather_timezone = {};
  /// A table of customer,zone, for weather of several zones. Default: the column zone of `customers`, or the
  /// model's.
  std::filesystem::path zones = {};
  /// In place of stores: a grid's measured load, as a table of times and kWh or kW. Default: none.
  std::filesystem::path total = {};
  /// With `total`: the customers behind it, as for a forecast. Default: none.
  std::filesystem::path customers = {};
  /// A table of customer and the attributes that the model's classes use. Default: none.
  std::filesystem::path attributes = {};
  /// A table of stratum,customers and perhaps annual_kwh, by which the sample is weighted. `attributes` then
  /// has a column stratum. Default: none.
  std::filesystem::path population = {};
  /// In its place, a table of customer,weight. Default: none.
  std::filesystem::path weights = {};
  /// A net error is a share of offtake plus feed-in. Default: the offtake, if the model has any.
  std::optional<Flow> series = {};
};

struct EvaluateResult : Result {
  /// That were scored.
  int days = 0;
  /// That were scored.
  int customers = 0;
  /// The model's.
  ForecastErrors errors;
  /// Those of its baseline, if it has one.
  std::optional<ForecastErrors> baseline_errors;
};

/// The readings need not be those that the model was derived from.
EvaluateResult run_evaluate(const EvaluateSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
