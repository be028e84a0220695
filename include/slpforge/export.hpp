// slpforge export: a model in the forms that markets use.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

enum class ExportFormat {
  kTable,     ///< A CSV of each profile's typical days.
  kYear,      ///< A CSV of every interval of a year.
  kXlsx,      ///< A workbook that is laid out like BDEW's.
  kMscons,    ///< Market messages with normalised profiles.
  kFamily,    ///< Curves by temperature: a CSV or, if the name ends in .xlsx or .edi, a workbook or market
              ///< messages.
  kFormulas,  ///< A workbook that computes a customer's day from annual consumption, date and temperature.
};

/// 2.4c was in force until 30 September 2026.
enum class MsconsVersion { k25, k24c };

struct ExportSettings {
  /// The folder that derive or update wrote. Required.
  std::filesystem::path model = {};
  /// The file to write. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// What to write. Required.
  std::optional<ExportFormat> format = {};
  /// A profile's name, or several between commas. Default: all.
  std::string profile = {};
  /// The year of a series. Default: the one after the model's reference year.
  std::optional<int> year = {};
  /// 15, 30 or 60. Default: 15.
  std::optional<int> slot_minutes = {};
  /// The annual consumption that the values are for. Default: 1,000,000.
  std::optional<double> annual_kwh = {};
  /// For a year's series, write shares that sum to 1. Default: kWh.
  bool fractions = false;
  /// Of a CSV file. Default: plain.
  std::optional<CsvStyle> style = {};
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// For MSCONS, the sending market partner's number. Default: a placeholder.
  std::optional<std::string> sender = {};
  /// For MSCONS, the receiving one's. Default: a placeholder.
  std::optional<std::string> receiver = {};
  /// The order of day and month, where a file leaves it open. Default: the file must show it.
  DateOrder date_order = DateOrder::kAuto;
  /// Files of temperatures and perhaps irradiance: tables, or a weather service's downloads. Each may have
  /// some of the years, zones or quantities. Default: none, so the weather is normal.
  std::vector<std::filesystem::path> weather = {};
  /// Of their temperatures. Default: what each file's header or values show.
  std::optional<TemperatureUnit> weather_unit = {};
  /// The clock of their stamps that have no offset. Default: what a file says, or else the model's clock.
  std::string weather_timezone = {};
  /// Which zone's weather, if it has several. Default: none.
  std::string zone = {};
  /// Where an input leaves it open. Default: an error then.
  DecimalMark decimal = DecimalMark::kAuto;
  /// Of the messages. Default: 2.5.
  std::optional<MsconsVersion> mscons_version = {};
  /// Offtake or feed-in. Default: the offtake, if the model has any.
  std::optional<Flow> series = {};
  /// Of a family: the weights of a day's mean temperature and of those before it. Default: 0.5, 0.3, 0.15,
  /// 0.05.
  std::vector<double> day_weights = {};
  /// Of a family, in °C. Default: 18.
  std::optional<int> reference_temperature = {};
  /// The least TMZ of a family, 0 or 1. Default: 1.
  std::optional<int> limiting_constant = {};
};

struct ExportResult : Result {
  /// That were written.
  int profiles = 0;
};

/// Rank 0 does the work.
ExportResult run_export(const ExportSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
