// slpforge forecast: customers' load from their annual consumption.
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

struct ForecastSettings {
  /// The folder that derive or update wrote. Required.
  std::filesystem::path model = {};
  /// The CSV to write. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// A CSV of customer,annual_kwh[,profile]. Required.
  std::filesystem::path customers = {};
  /// The first date. Required.
  std::optional<Date> from = {};
  /// The last date. Required.
  std::optional<Date> to = {};
  /// Write a column for each customer. Default: their sum.
  bool per_customer = false;
  /// 15, 30 or 60. Finer slots keep each interval's energy. Default: the model's.
  std::optional<int> slot_minutes = {};
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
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
  /// Feed-in and net load need the column annual_feed_in_kwh in `customers`. Default: the offtake, if the
  /// model has any.
  std::optional<Flow> series = {};
};

struct ForecastResult : Result {
  /// In the list.
  int customers = 0;
  /// Of those, the ones with no profile in the list or in the model. They get a class by the model's
  /// rules, or else the profile of all.
  int unknown_customers = 0;
  /// The rows that were written.
  std::int64_t intervals = 0;
  /// Over all customers and intervals.
  double total_kwh = 0.0;
};

/// Rank 0 does the work. ProfileModel forecasts without files.
ForecastResult run_forecast(const ForecastSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
