#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tables/csv_reader.hpp"
#include "tables/numbers.hpp"
#include "tables/table_style.hpp"
#include "tables/timestamps.hpp"

namespace slpforge {

struct Column {
  /// A column of customers is text, under any name that a meter table may give it. One of energy gives
  /// kWh, whichever unit its cells or a row of units have.
  enum class Kind { kText, kCustomer, kNumber, kEnergy, kDate };

  /// The name in messages, then any others that are understood. Case, spaces and punctuation do not matter.
  std::vector<std::string> names;
  Kind kind = Kind::kText;
  bool required = true;
};

/// A small file that people edit, such as a list of customers. Columns are found by name, under any title
/// lines. Rows and columns are numbered from 0, columns in the order in which they were asked for.
class Table {
 public:
  /// A file that has just the required columns, the last a number or a date, may do without a header.
  Table(const std::filesystem::path& path, const std::vector<Column>& columns, TableStyle style = {});
  Table(CsvReader&& reader, const std::vector<Column>& columns, TableStyle style);

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] bool has_header() const { return !header_.cells.empty(); }
  [[nodiscard]] bool has(std::size_t column) const { return positions_[column].has_value(); }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string place(std::size_t row) const { return place_of(name_, rows_[row].line); }

  /// As UTF-8, without the apostrophe that keeps a spreadsheet from reading it as a formula.
  [[nodiscard]] std::string text(std::size_t row, std::size_t column) const;
  /// The cell to the right of a column's.
  [[nodiscard]] std::string_view cell_after(std::size_t row, std::size_t column) const {
    return rows_[row].cell(positions_[column].value_or(0) + 1);
  }
  /// Refuses an empty cell, as do the two below.
  [[nodiscard]] std::string required_text(std::size_t row, std::size_t column) const;
  double number(std::size_t row, std::size_t column);
  [[nodiscard]] Date date(std::size_t row, std::size_t column) const;

  /// Asks for all columns of the header that were not asked for, as text, and returns their names. They are
  /// numbered on from the others.
  std::vector<std::string> take_other_columns();
  /// Reads numbers in the style that the file has shown so far.
  [[nodiscard]] NumberReader number_reader() const { return numbers_; }

 private:
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] bool is_totals_row(std::size_t row) const;
  [[nodiscard]] std::vector<std::string> customer_names_in(const CsvRow& row) const;
  bool take_header(const CsvRow& row);
  bool take_columns_in_order();
  void take_units_row();

  std::string name_;
  std::vector<Column> columns_;
  std::vector<std::optional<std::size_t>> positions_;
  CsvRow header_;
  CsvRow units_;
  std::vector<CsvRow> rows_;
  NumberReader numbers_;
  TimestampReader dates_;
};

}  // namespace slpforge
