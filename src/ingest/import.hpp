#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "engine/communicator.hpp"
#include "ingest/import_options.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

/// A channel or a column that was not stored.
struct LeftOutChannel {
  std::string reason;
  std::int64_t values = 0;
  double sum = 0.0;  ///< As the file has them.
};

/// What a file was taken to be.
struct FileReport {
  std::string file;
  Format format = Format::kTable;
  TableLayout layout = TableLayout::kAuto;
  /// Each role, and the column that has it.
  std::vector<std::pair<std::string, std::string>> columns;
  std::vector<std::string> unused_columns;
  std::set<Unit> units;
  bool registers = false;
  Stamp stamp = Stamp::kStart;
  /// That of its stamps. Empty if they all have offsets.
  std::string timezone;
  /// What the file does not say, a sentence each, with the option that changes it.
  std::vector<std::string> assumptions;
  std::int64_t values = 0;
  /// Estimates and substitutes. They are among `values` unless they were left missing.
  std::int64_t estimated = 0;
  std::int64_t unusable = 0;
  std::set<std::string> channels;
  std::map<std::string, LeftOutChannel> left_out;
  /// Of a table's columns.
  std::vector<ColumnRole> roles;
  /// One may have no name.
  std::set<std::string> feed_in_channels;
};

/// What became of the readings on their way into slots.
struct ReadingCounts {
  /// Readings that repeated another exactly, and were dropped.
  std::int64_t duplicates = 0;
  std::int64_t conflicts = 0;
  /// Where a register fell, the interval is left missing.
  std::int64_t register_resets = 0;
  /// Slots that readings covered only in part, and that are left missing.
  std::int64_t incomplete_slots = 0;
  /// Readings that a later message has replaced.
  std::int64_t replaced = 0;

  void add(const ReadingCounts& other) {
    *this = {duplicates + other.duplicates, conflicts + other.conflicts,
             register_resets + other.register_resets, incomplete_slots + other.incomplete_slots,
             replaced + other.replaced};
  }
};

struct ImportReport : ReadingCounts {
  std::vector<FileReport> files;
  /// The stores whose readings were taken over.
  std::vector<std::string> stores;
  /// Files in folders and archives, and sheets, that hold no readings.
  std::vector<std::string> passed_over;
  /// The lengths of the intervals that were found.
  std::vector<int> interval_minutes;
  std::int64_t skipped_rows = 0;
  /// Why the feed-in of some customers could not be stored beside their offtake: how many, and the first
  /// reason.
  std::int64_t without_feed_in = 0;
  std::string feed_in_problem;
};

/// Reads files, folders and archives, or "-" for standard input, and writes a store at `draft`. Stores among
/// the files are taken over, as earlier than all else. Customers stand in the order of their ids, with
/// numbers in them counted as numbers.
///
/// All ranks call it, and must see the same files and the draft's folder. It puts temporary files there,
/// which the caller removes. Rank 0 writes the store, and gets the whole report.
ImportReport import_files(const std::vector<std::filesystem::path>& files, const ImportOptions& options,
                          const std::filesystem::path& draft, Progress& progress,
                          Communicator& ranks = Alone::instance());

}  // namespace slpforge
