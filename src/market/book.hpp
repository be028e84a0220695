// Writes a workbook in the xlsx format, ECMA-376.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge {

/// Such as AB12.
std::string cell_reference(std::size_t row, std::size_t column);

/// Text is always written as a string, so no name can become a formula. Rows and columns count from 0.
class Book {
 public:
  explicit Book(std::filesystem::path path) : path_(std::move(path)) {}

  /// The cells that follow go into it. A name that a sheet cannot have is changed.
  void add_sheet(std::string name, double first_width);
  void text(std::size_t row, std::size_t column, const std::string& value, bool is_bold = false);
  void number(std::size_t row, std::size_t column, double value, bool is_rounded = true);
  /// Without its equals sign. It has no stored value: the spreadsheet computes it on opening.
  void formula(std::size_t row, std::size_t column, const std::string& text);
  void date(std::size_t row, std::size_t column, Date value);
  /// Shades a cell, as one for the reader to fill in. It may be empty.
  void mark_as_input(std::size_t row, std::size_t column);
  /// Shows a cell's number as a date.
  void show_as_date(std::size_t row, std::size_t column);
  /// It stays in view, and so do the columns before it.
  void header(std::size_t row, const std::vector<std::string>& names, std::size_t first = 0);
  /// Writes the file. One content gives the same bytes.
  void close();

 private:
  /// In the order of the formats in styles.xml.
  enum class Style { kPlain, kBold, kThreeDecimals, kDate, kInput, kDateInput };
  struct Cell {
    std::string value;
    bool is_text = false;
    Style style = Style::kPlain;
    bool is_formula = false;
  };
  /// A row and a column.
  using Place = std::pair<std::size_t, std::size_t>;
  struct Sheet {
    std::string name;
    double first_width = 0.0;
    std::map<Place, Cell> cells = {};
    std::optional<Place> first_scrolling = {};
  };

  void put(Place place, Cell cell);
  [[nodiscard]] static std::string xml_of(const Sheet& sheet);

  std::filesystem::path path_;
  std::vector<Sheet> sheets_;
  std::set<std::string> taken_ = {"history"};
};

}  // namespace slpforge
