#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "tables/row_splitter.hpp"
#include "tables/text_source.hpp"

namespace slpforge {

/// A row that has been kept.
struct CsvRow {
  std::int64_t line = 0;
  std::vector<std::string> cells;

  /// Empty past the last.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};

inline std::vector<std::string_view> views_of(const CsvRow& row) {
  return {row.cells.begin(), row.cells.end()};
}

/// The number of cells up to the last one that is not empty.
std::size_t filled_width(const CsvRow& row);

/// Streams a CSV file, whose separator it finds: row by row, or in pieces for threads to split.
class CsvReader {
 public:
  /// No row of meter data comes near this, so a longer one is a quote that was left open.
  static constexpr std::size_t kLongestRow = std::size_t{16} << 20U;

  /// `name` is for messages, and by default the path.
  explicit CsvReader(const std::filesystem::path& path, const std::string& name = "", std::size_t sheet = 0);
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  /// Moves to the next row that is not empty. False at the end.
  bool next();
  /// Valid until the next call of next().
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return rows_.cells(); }
  [[nodiscard]] std::string_view row() const { return rows_.row(); }
  [[nodiscard]] CsvRow keep() const { return {line(), {cells().begin(), cells().end()}}; }
  [[nodiscard]] std::int64_t line() const { return first_line_ + rows_.line(); }

  /// In place of next(): about a megabyte of whole rows. False at the end. A quote that is never closed ends
  /// up in the last piece.
  bool next_piece(std::string& piece);

  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] const std::string& name() const { return source_.name(); }
  [[nodiscard]] double share_read() const { return source_.share_read(); }
  /// For a file that is a part of another. Call it before reading.
  void start_at_line(std::int64_t line) { first_line_ = line; }
  /// The line that the first piece starts on.
  [[nodiscard]] std::int64_t first_line() const { return first_line_; }

 private:
  void detect_separator();
  [[nodiscard]] std::size_t end_of_whole_rows(std::string_view text) const;

  TextSource source_;
  std::string rest_;
  bool at_end_ = false;
  char separator_ = ',';
  std::string piece_;
  RowSplitter rows_{"", ',', true};
  std::int64_t first_line_ = 1;
};

/// "file, line 12", which starts a message about a row.
std::string place_of(const std::string& file, std::int64_t line);

/// For text that a RowSplitter has left over, from this line on.
[[noreturn]] void refuse_open_row(const std::string& file, std::int64_t line);

}  // namespace slpforge
