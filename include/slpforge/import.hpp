// slpforge import: meter files to a store.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

/// Of a meter file. With kAuto, its content decides.
enum class Format { kAuto, kTable, kMscons, kNem12, kGreenButton, kCer, kSpanish, kEiep13a, kSdat };

/// Energy in an interval, or the mean power over it.
enum class Unit { kKilowattHours, kWattHours, kMegawattHours, kKilowatts, kWatts, kMegawatts };

/// Which end of its interval a timestamp marks.
enum class Stamp { kStart, kEnd };

/// Wide has a column for each customer, long a row for each reading, and days a row for each customer and
/// date.
enum class TableLayout { kAuto, kWide, kLong, kDays };

/// What becomes of two different readings for one customer and time.
enum class Conflicts { kRefuse, kFirst, kLast, kDrop };

/// What becomes of a row that cannot be read. Skipped rows are listed in STORE.skipped.csv.
enum class BadRows { kRefuse, kSkip };

/// What becomes of MSCONS values of irregular length. Renumbered, they are a row of regular intervals.
enum class Irregular { kRefuse, kRenumber };

struct ImportSettings {
  /// Files, folders and archives, or "-" for standard input. Stores among them are taken over. Required.
  std::vector<std::filesystem::path> files = {};
  /// The store to write. Required, but for a dry run.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// The zone of the customers' clocks, such as "Europe/Berlin". Required.
  std::string timezone = {};
  /// Whose public holidays apply, such as "DE-NW". Default: none.
  std::string region = {};
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// 15, 30 or 60. Default: the shortest that all readings fit.
  std::optional<int> slot_minutes = {};
  /// Say what the files are taken to be, and write nothing. Default: no.
  bool dry_run = false;
  /// The files' format. Default: what each shows.
  std::optional<Format> format = {};
  /// Of the values. Default: the file's, or kWh.
  std::optional<Unit> unit = {};
  /// Which end of its interval a stamp marks. Default: what the file shows, or the start.
  std::optional<Stamp> stamp = {};
  /// The zone of stamps without an offset, such as "UTC" or "+01:00". Default: `timezone`.
  std::string file_timezone = {};
  /// Whether values are running totals. Default: what the file shows.
  std::optional<bool> register_ = {};
  /// Those to add up, whatever they seem to be. Default: all of consumption.
  std::vector<std::string> channels = {};
  /// Leave estimates and substitutes missing. Default: keep them.
  bool measured_only = false;
  /// What becomes of two values for one time. Default: refuse them.
  std::optional<Conflicts> conflicts = {};
  /// What becomes of rows that cannot be read. Default: refuse them.
  std::optional<BadRows> bad_rows = {};
  /// What becomes of MSCONS intervals of odd lengths. Default: refuse them.
  std::optional<Irregular> irregular = {};
  /// The customer of files that name none. Default: the file's name.
  std::string customer = {};
  /// Of a table. Default: what it shows.
  std::optional<TableLayout> layout = {};
  /// The timestamp, or the date and the time: by name, or by number from 1. Default: they are found.
  std::vector<std::string> time_column = {};
  /// The column of the ids. Default: it is found.
  std::string customer_column = {};
  /// The columns of the readings. Default: they are found.
  std::vector<std::string> value_column = {};
  /// The column that says what each row measures. Default: it is found.
  std::string channel_column = {};
  /// The column that says whether a value was measured. Default: it is found.
  std::string quality_column = {};
  /// The decimal mark, where a file leaves it open. Default: the file must show it.
  DecimalMark decimal = DecimalMark::kAuto;
  /// The order of day and month, where a file leaves it open. Default: the file must show it.
  DateOrder date_order = DateOrder::kAuto;
  /// A file that gives each column of a table its role. A dry run writes it if it does not exist. Default:
  /// none.
  std::filesystem::path mapping = {};
  /// What the values are, in files that hold only one flow. Net values are split by their sign. Default: what
  /// each file shows.
  std::optional<Flow> as = {};
  /// Whether values are still to be multiplied by a table's factor column. Default: the file must show it.
  std::optional<bool> factor = {};
};

struct ImportResult : Result {
  /// In the store.
  int customers = 0;
  /// The slots that have a value.
  std::int64_t readings = 0;
  /// The sum of the readings.
  double total_kwh = 0.0;
};

/// Rank 0 does the work.
ImportResult run_import(const ImportSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
