#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "base/csv_writer.hpp"
#include "model/model.hpp"
#include "slpforge/export.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

template <>
struct NamesOf<ExportFormat> {
  static constexpr std::array kNames = {"table", "year", "xlsx", "mscons", "family", "formulas"};
};

/// What goes into an export. Values are for `annual_kwh`.
struct ExportOptions {
  /// Places in the model's profiles.
  std::vector<int> profiles;
  /// 15, 30 or 60.
  int slot_minutes = 15;
  double annual_kwh = kProfileKwh;
  int year = 0;
  /// A year's values are shares that sum to 1.
  bool as_fractions = false;
  CsvStyle style = CsvStyle::kPlain;
  ExportFormat format = ExportFormat::kTable;
  /// That of the year, in one zone. Null for normal weather.
  const KnownWeather* weather = nullptr;
};

/// A profile's day of each type, as [day type][slot] in kWh, before dynamization.
Matrix<double> typical_days(const Model& model, int profile, const ExportOptions& options);

/// The starts of a year's real intervals, and [profile of the options][interval] in kWh or as shares.
struct YearSeries {
  std::vector<Instant> starts;
  Matrix<double> values;
};

YearSeries year_series(const Model& model, std::span<const int> profiles, const ExportOptions& options);

/// profile,start and a column for each day type.
void write_typical_days(const std::filesystem::path& path, const Model& model, const ExportOptions& options);

/// timestamp and a column for each profile.
void write_year(const std::filesystem::path& path, const Model& model, const ExportOptions& options);

}  // namespace slpforge
