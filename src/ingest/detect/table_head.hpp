#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/import_options.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

/// The top of a meter table: the header, and what stands above it and under it.
struct TableHead {
  std::string file;
  CsvRow header;
  /// The last line that holds no readings.
  std::int64_t last_line = 0;
  /// The row under the header, if it has the columns' units.
  std::vector<std::string> units;
  /// What the lines above the header say.
  std::optional<Unit> unit;
  std::string customer;
  /// The first rows of readings.
  std::vector<CsvRow> rows;

  [[nodiscard]] std::size_t width() const { return header.cells.size(); }
  [[nodiscard]] std::string_view name(std::size_t column) const { return header.cell(column); }
  [[nodiscard]] std::string place() const { return place_of(file, header.line); }
  /// By its name, or else its number from 1. `option` is for the message.
  [[nodiscard]] std::size_t column_named(const std::string& wanted, std::string_view option) const;

  /// Of the first cells of a column that hold a value, how many there are and how many of them `is` true of.
  struct Tally {
    int filled = 0;
    int matching = 0;

    [[nodiscard]] bool most() const { return 2 * matching > filled; }
    [[nodiscard]] bool all() const { return filled > 0 && matching == filled; }
  };
  [[nodiscard]] Tally tally(std::size_t column, const std::function<bool(std::string_view)>& is) const;
  /// The different cells in a column of the first rows.
  [[nodiscard]] std::set<std::string_view> distinct(std::size_t column) const;
};

/// Reads the first rows. Empty if none has a timestamp and `may_lack_readings`; otherwise that is refused.
std::optional<TableHead> read_table_head(CsvReader& reader, bool may_lack_readings);

}  // namespace slpforge
