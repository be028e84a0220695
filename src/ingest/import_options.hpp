#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/holidays.hpp"
#include "ingest/column_role.hpp"
#include "slpforge/import.hpp"
#include "tables/table_style.hpp"
#include "tables/units.hpp"

namespace slpforge {

template <>
struct NamesOf<TableLayout> {
  static constexpr std::array kNames = {"auto", "wide", "long", "days"};
};
template <>
struct NamesOf<Format> {
  static constexpr std::array kNames = {"auto", "table",   "mscons",  "nem12", "greenbutton",
                                        "cer",  "spanish", "eiep13a", "sdat"};
};
template <>
struct NamesOf<Conflicts> {
  static constexpr std::array kNames = {"refuse", "first", "last", "drop"};
};

template <>
struct NamesOf<BadRows> {
  static constexpr std::array kNames = {"refuse", "skip"};
};
template <>
struct NamesOf<Irregular> {
  static constexpr std::array kNames = {"refuse", "renumber"};
};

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
  /// Of files that hold only one.
  std::optional<Flow> flow = {};
  /// Whether a factor column is still to be applied.
  std::optional<bool> factor = {};
  /// If it has any lines, it says what every column of a table is.
  std::vector<ColumnRole> mapping = {};
  /// Is told what each table's columns are taken to be, even if the table is then refused.
  std::function<void(const std::vector<ColumnRole>&)> on_roles = {};
};

}  // namespace slpforge
