// slpforge estimate: each class's measured load in real intervals, with its interval.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

struct EstimateSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The CSV to write, of timestamp,profile,kwh,low,high,meters. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// A table of customer,annual_kwh and perhaps year. Default: from the readings, which should then span a
  /// year.
  std::filesystem::path annual = {};
  /// A table of customer, and the columns that `classes` and `population` need. Default: none.
  std::filesystem::path attributes = {};
  /// A table of stratum,customers and perhaps annual_kwh, by which the sample is weighted. Default: none.
  std::filesystem::path population = {};
  /// In its place, a table of customer,weight. Default: none.
  std::filesystem::path weights = {};
  /// A table of customer,group. Each group is a class. Default: none.
  std::filesystem::path groups = {};
  /// The column of `groups` to use. Default: group.
  std::optional<std::string> group_column = {};
  /// In place of `groups`, a model's classes.csv. Default: none.
  std::filesystem::path classes = {};
  /// The first date to write. Default: the stores' first.
  std::optional<Date> from = {};
  /// The last. Default: the stores' last.
  std::optional<Date> to = {};
  /// Leave out faulty meters and days. Default: yes.
  std::optional<bool> screen = {};
  /// Where an input leaves it open. Default: an error then.
  DecimalMark decimal = DecimalMark::kAuto;
};

struct EstimateResult : Result {
  /// That took part.
  int customers = 0;
  /// That were written, each with a row for every class and for all.
  std::int64_t intervals = 0;
};

/// Writes the load of 1,000,000 kWh a year, with its 90 % interval from sampling customers.
EstimateResult run_estimate(const EstimateSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
