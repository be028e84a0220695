#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/text_source.hpp"

namespace slpforge {

/// A row that has been kept.
struct CsvRow {
  std::int64_t line = 0;
  std::vector<std::string> cells;
};

/// The number of cells up to the last one that is not empty.
std::size_t filled_width(const CsvRow& row);

/// Streams the rows of a CSV file. It finds the separator, takes any line end, trims and unquotes cells, and
/// passes over empty rows.
class CsvReader {
 public:
  /// No row of meter data comes near this, so a longer one is a quote that was left open.
  static constexpr std::size_t kLongestRow = std::size_t{64} << 20U;

  explicit CsvReader(const std::filesystem::path& path);

  /// Moves to the next row. False at the end.
  bool next();
  /// Valid until the next call of next().
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  [[nodiscard]] CsvRow keep() const { return {line_, {cells_.begin(), cells_.end()}}; }
  [[nodiscard]] std::int64_t line() const { return line_; }
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] const std::string& name() const { return source_.name(); }
  [[nodiscard]] double share_read() const { return source_.share_read(); }

 private:
  void detect_separator();
  bool split_row();
  [[nodiscard]] std::size_t end_of_quote(std::size_t open) const;
  std::string_view unquote(std::string_view cell);

  TextSource source_;
  std::string text_;
  std::size_t position_ = 0;
  bool at_end_ = false;
  char separator_ = ',';
  std::int64_t line_ = 0;
  std::int64_t next_line_ = 1;
  std::vector<std::string_view> cells_;
};

/// "file, line 12", which starts a message about a row.
std::string place_of(const std::string& file, std::int64_t line);

}  // namespace slpforge
