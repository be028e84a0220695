#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/holidays.hpp"
#include "tables/table_style.hpp"

namespace slpforge {

/// Energy in an interval, or the mean power over it.
enum class Unit { kKilowattHours, kWattHours, kMegawattHours, kKilowatts, kWatts, kMegawatts };

/// Which end of its interval a timestamp marks.
enum class Stamp { kStart, kEnd };

/// Wide has a column for each customer, long a row for each reading, and days a row for each customer and
/// date.
enum class TableLayout { kAuto, kWide, kLong, kDays };

enum class Format { kAuto, kTable, kMscons, kNem12, kGreenButton, kCer };

/// What becomes of two different readings for one customer and time.
enum class Conflicts { kRefuse, kFirst, kLast, kDrop };

template <>
struct NamesOf<Unit> {
  static constexpr std::array kNames = {"kWh", "Wh", "MWh", "kW", "W", "MW"};
};
template <>
struct NamesOf<Stamp> {
  static constexpr std::array kNames = {"start", "end"};
};
template <>
struct NamesOf<TableLayout> {
  static constexpr std::array kNames = {"auto", "wide", "long", "days"};
};
template <>
struct NamesOf<Format> {
  static constexpr std::array kNames = {"auto", "table", "mscons", "nem12", "greenbutton", "cer"};
};
template <>
struct NamesOf<Conflicts> {
  static constexpr std::array kNames = {"refuse", "first", "last", "drop"};
};

inline bool is_power(Unit unit) { return unit >= Unit::kKilowatts; }
/// What turns a value into kWh or kW.
inline double to_kilo(Unit unit) { return std::array{1.0, 1e-3, 1e3}[static_cast<std::size_t>(unit) % 3]; }

/// Columns of a table by their names, or their numbers from 1. What is empty is found.
struct NamedColumns {
  std::string customer;
  std::vector<std::string> time;  ///< One, or a date and a time of day.
  std::vector<std::string> values;
  std::string channel;
  std::string quality;
};

/// What is not set is taken from each file.
struct ImportOptions {
  /// The zone of the customers' clocks.
  std::string timezone;
  Holidays holidays;
  /// The zone of timestamps that have no offset. By default `timezone`.
  std::string file_timezone;
  Format format = Format::kAuto;
  std::optional<Unit> unit;
  std::optional<Stamp> stamp;
  /// Whether values are a register's running totals.
  std::optional<bool> registers;
  /// 15, 30 or 60. By default the shortest of them that all readings fit into.
  std::optional<int> slot_minutes;
  TableLayout layout = TableLayout::kAuto;
  TableStyle style;
  NamedColumns columns;
  /// The customer of files that name none.
  std::string customer;
  /// The channels to add up, whatever they seem to be. By default those of consumption.
  std::vector<std::string> channels;
  /// Leave estimates and substitutes missing.
  bool measured_only = false;
  Conflicts conflicts = Conflicts::kRefuse;
  /// If set, rows that cannot be read are listed in this file, and do not stop the import.
  std::filesystem::path skipped_rows;
  /// Take MSCONS values of irregular length as a row of regular intervals.
  bool renumber_irregular = false;
  /// For readings. Past it they wait in a scratch file.
  std::size_t memory_bytes = std::size_t{1} << 30U;
};

}  // namespace slpforge
