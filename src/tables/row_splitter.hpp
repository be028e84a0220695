#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace slpforge {

using Cells = std::span<const std::string_view>;

/// Empty without a column, and past the last.
inline std::string_view cell_at(Cells cells, std::optional<std::size_t> column) {
  return column && *column < cells.size() ? cells[*column] : std::string_view();
}

/// Cuts CSV text into rows and cells. It takes any line end, and trims and unquotes the cells.
class RowSplitter {
 public:
  static constexpr std::size_t kMostCells = 1'000'000;

  /// Unless `is_whole`, more text may follow.
  RowSplitter(std::string_view text, char separator, bool is_whole);

  /// Moves to the next row that is not empty. False if the text holds no further whole row.
  bool next();

  /// They, and the row's text, are valid until the next call. Cells past kMostCells + 1 are dropped.
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  [[nodiscard]] std::string_view row() const { return row_; }
  /// The lines before the row, and the lines and bytes before the next.
  [[nodiscard]] std::int64_t line() const { return line_; }
  [[nodiscard]] std::int64_t lines_used() const { return next_line_; }
  [[nodiscard]] std::size_t bytes_used() const { return position_; }

 private:
  bool split_plain_row();
  bool split_row();
  [[nodiscard]] std::size_t end_of_cell(std::size_t start, bool& has_quotes) const;
  std::string_view unquote(std::string_view cell);

  std::string_view text_;
  char separator_;
  bool is_whole_;
  std::array<bool, 256> ends_cell_{};
  std::size_t position_ = 0;
  std::int64_t line_ = 0;
  std::int64_t next_line_ = 0;
  std::string_view row_;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unescaped_;
};

}  // namespace slpforge
