#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/output.hpp"
#include "ingest/table.hpp"
#include "slpforge/progress.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Energy in an interval, or the mean power over it.
enum class Unit { kKilowattHours, kWattHours, kMegawattHours, kKilowatts, kWatts };
/// Which end of its interval a timestamp marks.
enum class Stamp { kStart, kEnd };
/// Wide has a column for each customer, and long a row for each reading.
enum class TableLayout { kAuto, kWide, kLong };

template <>
struct NamesOf<Unit> {
  static constexpr std::array kNames = {"kWh", "Wh", "MWh", "kW", "W"};
};
template <>
struct NamesOf<Stamp> {
  static constexpr std::array kNames = {"start", "end"};
};
template <>
struct NamesOf<TableLayout> {
  static constexpr std::array kNames = {"auto", "wide", "long"};
};

struct ImportOptions {
  /// The zone of the customers' clocks, and of timestamps that have no offset.
  std::string timezone;
  Holidays holidays;
  /// By default what the header says, or else kWh.
  std::optional<Unit> unit;
  Stamp stamp = Stamp::kStart;
  /// 15, 30 or 60. By default the shortest of them that all readings fit into.
  std::optional<int> slot_minutes;
  TableLayout layout = TableLayout::kAuto;
  TableStyle style;
  /// Readings past this wait in a scratch file.
  std::size_t memory_bytes = std::size_t{256} << 20U;
};

/// What a file was taken to be.
struct FileReport {
  std::string file;
  TableLayout layout = TableLayout::kWide;
  Unit unit = Unit::kKilowattHours;
  bool local_time = false;
  std::int64_t values = 0;
};

struct ImportReport {
  std::vector<FileReport> files;
  /// The lengths of the intervals that were found.
  std::vector<int> interval_minutes;
  /// Readings that repeated another exactly, and were dropped.
  std::int64_t duplicates = 0;
  /// Slots that finer readings covered only in part, and that are left missing.
  std::int64_t incomplete_slots = 0;
};

/// Reads meter files and writes the store to the output's draft.
ImportReport import_files(const std::vector<std::filesystem::path>& files, const ImportOptions& options,
                          const Output& output, Progress& progress);

}  // namespace slpforge
