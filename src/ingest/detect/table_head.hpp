#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/detect/headings.hpp"
#include "ingest/import_options.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

/// The columns of one of several tables that stand side by side.
struct ColumnRange {
  std::size_t first = 0;
  std::size_t count = SIZE_MAX;

  [[nodiscard]] Cells of(Cells cells) const {
    cells = cells.subspan(std::min(first, cells.size()));
    return cells.first(std::min(count, cells.size()));
  }
};

/// The top of a meter table: the header, and what stands above it and under it.
struct TableHead {
  std::string file;
  CsvRow header;
  /// The last line that holds no readings.
  std::int64_t last_line = 0;
  /// The row under the header, if it has the columns' units.
  std::vector<std::string> units;
  Metadata above;
  /// The first rows of readings.
  std::vector<CsvRow> rows;
  ColumnRange range;
  /// The rows are all that the table has.
  bool is_whole = false;
  /// Another table follows.
  bool is_cut = false;
  /// Columns in which an empty cell repeats the one above it. In `rows` they have been filled in.
  std::vector<std::size_t> filled_down;
  /// Columns whose cells have a unit after the number. In `rows` it has moved to `units`.
  std::set<std::size_t> with_units;

  /// Does that if the column has a cell in its first row, and in few others.
  void fill_down(std::size_t column);

  [[nodiscard]] std::size_t width() const { return header.cells.size(); }
  [[nodiscard]] std::string_view name(std::size_t column) const { return header.cell(column); }
  [[nodiscard]] std::string place() const { return place_of(file, header.line); }
  [[nodiscard]] bool is_header(Cells cells) const;
  /// With what the row of units says.
  [[nodiscard]] std::string full_name(std::size_t column) const;
  /// How options and mappings name a column: by its header if that is its own, or else by its number.
  [[nodiscard]] std::vector<std::string> labels() const;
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

struct HeadSearch {
  /// A file with fewer rows of readings gives no head. With 0 it is refused.
  std::size_t least_rows = 0;
  ColumnRange range = {};
  /// The table before it in the file, whose header and metadata hold until they are replaced.
  const TableHead* before = nullptr;
};

/// Reads the first rows.
std::optional<TableHead> read_table_head(CsvReader& reader, const HeadSearch& search);

/// Where the header starts again. Empty if there is only one table.
std::vector<ColumnRange> tables_side_by_side(const TableHead& head);

bool has_timestamp(Cells cells);

}  // namespace slpforge
