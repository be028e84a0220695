// A table with a row for each moment, as weather services and grid operators publish them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calendar/time_zone.hpp"
#include "tables/csv_reader.hpp"
#include "tables/numbers.hpp"
#include "tables/table_style.hpp"
#include "tables/timestamps.hpp"

namespace slpforge {

/// What a header says of the clock of its stamps.
enum class StatedClock { kNone, kUtc, kStandardTime };

/// Finds the header under any title lines, and the columns that tell the time: one stamp, a date beside a
/// time or an hour's number, or year, month, day and hour apart. Rows are numbered from 0.
class SeriesTable {
 public:
  /// Refuses a file without a header over rows with dates.
  SeriesTable(CsvReader&& reader, TableStyle style);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<CsvRow>& titles() const { return titles_; }
  /// In UTF-8, with the unit if that has a line of its own. Empty for a column that tells the time.
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::string place(std::size_t row) const { return place_of(name_, rows_[row].line); }
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    return rows_[row].cell(column);
  }
  /// NaN where a cell has no value. Refuses any other text.
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;

  [[nodiscard]] const std::vector<Timestamp>& stamps() const { return stamps_; }
  /// The header's names of the columns that tell the time.
  [[nodiscard]] const std::string& time_name() const { return time_name_; }
  [[nodiscard]] StatedClock stated_clock() const;
  /// Whether hours are numbered from 1, so that each stamp is the end of its hour.
  [[nodiscard]] bool counts_hours() const { return counts_hours_; }
  /// The stamps as moments. Those without an offset are on the clock of `zone`, or on its standard time all
  /// year. A date without a time is its noon. If the rows are of several series, `series` names each row's.
  [[nodiscard]] std::vector<Instant> instants(const TimeZone& zone, bool standard_time,
                                              std::span<const std::string> series = {}) const;
  /// Whether a stamp is a time that the zone's clocks skip, which shows that the file ignores summer time.
  [[nodiscard]] bool has_skipped_time(const TimeZone& zone, bool stamps_end) const;

 private:
  void read_stamps(DateOrder order);

  std::string name_;
  std::vector<CsvRow> titles_;
  std::vector<std::string> columns_;
  std::vector<CsvRow> rows_;
  NumberReader numbers_;
  std::vector<Timestamp> stamps_;
  std::string time_name_;
  bool counts_hours_ = false;
};

/// The most common distance between neighbours that differ. Empty if none do.
std::optional<std::chrono::seconds> usual_step(std::vector<Instant> instants);

}  // namespace slpforge
