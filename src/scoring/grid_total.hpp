// A forecast of a list of customers beside their grid's measured load.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "model/assigned_model.hpp"
#include "model/forecast.hpp"
#include "tables/load_series.hpp"

namespace slpforge {

struct TotalError {
  double actual_kwh = 0.0;
  double forecast_kwh = 0.0;
  /// The sum of |forecast - actual|.
  double error_kwh = 0.0;

  void add(double actual, double forecast);
};

struct TotalScore {
  TotalError all;
  /// By the month from 1, the local hour, and the day's mean temperature rounded down to five degrees.
  std::map<int, TotalError> by_month;
  std::map<int, TotalError> by_hour;
  std::map<int, TotalError> by_celsius;
  std::int64_t intervals = 0;
  std::vector<Date> dates;
};

struct TotalRequest {
  const LoadSeries& total;
  std::span<const CustomerEntry> customers;
  /// The dates to score, in order.
  std::span<const Date> dates;
  /// For the same customers. It may be null.
  const KnownWeather* weather = nullptr;
  /// For each date that has one.
  std::map<Date, double> mean_celsius = {};
};

/// Over the intervals that the total has. Refuses a total with no load in them.
TotalScore score_total(const AssignedModel& assigned, const TotalRequest& request);

/// Errors are in percent.
Json describe(const TotalError& error);
/// The keys by_month, by_hour and by_temperature.
Json describe_parts(const TotalScore& score);
std::string parts_in_words(const TotalScore& score);

}  // namespace slpforge
