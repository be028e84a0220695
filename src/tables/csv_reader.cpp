#include "tables/csv_reader.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// Whether `mark` stands outside quotes. A tab that only pads a line or a cell does not count.
bool separates(std::string_view line, char mark) {
  bool quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '"') quoted = !quoted;
    if (line[at] != mark || quoted) continue;
    const auto beside = [&](std::size_t other) {
      return other < line.size() && (line[other] == ',' || line[other] == ';');
    };
    if (mark != '\t' || !(beside(at - 1) || beside(at + 1))) return true;
  }
  return false;
}

}  // namespace

std::size_t filled_width(const CsvRow& row) {
  std::size_t width = row.cells.size();
  while (width > 0 && row.cells[width - 1].empty()) --width;
  return width;
}

std::string place_of(const std::string& file, std::int64_t line) {
  return fmt::format("{}, line {}", file, line);
}

void refuse_open_row(const std::string& file, std::int64_t line) {
  refuse("{}: a quote is not closed, or the row is over {} MB long. Close the quote.", place_of(file, line),
         CsvReader::kLongestRow >> 20U);
}

CsvReader::CsvReader(const std::filesystem::path& path, const std::string& name, std::size_t sheet)
    : source_(path, name, sheet) {
  at_end_ = !source_.read(rest_);
  detect_separator();
}

void CsvReader::detect_separator() {
  if (rest_.size() > 4 && lower(rest_.substr(0, 4)) == "sep=" &&
      std::string_view("\t;,| ").find(rest_[4]) != std::string_view::npos) {  // Excel's hint.
    separator_ = rest_[4];
    rest_.erase(0, 5);
    return;
  }
  std::vector<std::string_view> lines = split(std::string_view(rest_).substr(0, 1U << 18U), "\r\n");
  std::erase_if(lines, [](std::string_view line) { return line.starts_with('#'); });
  const auto share = [&](char mark) {
    return std::count_if(lines.begin(), lines.end(),
                         [&](std::string_view line) { return separates(line, mark); });
  };
  // A comma may also be a decimal mark, so any other mark that most lines have goes first.
  // But it is text if the header and its own lines have the same commas, and other lines do without it.
  const auto is_in_cells = [&](char mark) {
    const auto commas = [](std::string_view line) { return std::count(line.begin(), line.end(), ','); };
    const auto fits_header = [&](std::string_view line) {
      return separates(line, mark) && commas(line) == commas(lines[0]);
    };
    return commas(lines[0]) >= 2 && !separates(lines[0], mark) && 10 * share(mark) < 9 * share(',') &&
           2 * std::count_if(lines.begin(), lines.end(), fits_header) > share(mark);
  };
  for (const char mark : {'\t', ';', '|'}) {
    if (share(mark) > 0 && 2 * share(mark) > share(',') && !is_in_cells(mark)) {
      separator_ = mark;
      return;
    }
  }
}

std::size_t CsvReader::end_of_whole_rows(std::string_view text) const {
  if (text.find('"') == std::string_view::npos) {
    // A carriage return at the very end may be half of a line end.
    return text.substr(0, text.size() - (text.ends_with('\r') ? 1 : 0)).find_last_of("\r\n") + 1;
  }
  RowSplitter rows(text, separator_, false);
  while (rows.next()) {
  }
  return rows.bytes_used();
}

bool CsvReader::next_piece(std::string& piece) {
  piece.assign(rest_);
  rest_.clear();
  for (std::size_t wanted = 1U << 19U;;
       wanted = 2 * piece.size()) {  // Doubling keeps the work on one long row linear.
    while (!at_end_ && piece.size() < wanted) at_end_ = !source_.read(piece);
    if (at_end_) return !piece.empty();
    if (const std::size_t end = end_of_whole_rows(piece); end > 0) {
      rest_.assign(piece, end);
      piece.resize(end);
      return true;
    }
    if (piece.size() >= kLongestRow) {
      at_end_ = true;
      piece = "\"";
      return true;
    }
  }
}

bool CsvReader::next() {
  while (!rows_.next()) {
    first_line_ += rows_.lines_used();
    if (rows_.bytes_used() < piece_.size()) refuse_open_row(name(), first_line_);
    const bool more = next_piece(piece_);
    rows_ = RowSplitter(piece_, separator_, true);
    if (!more) return false;
  }
  if (cells().size() > RowSplitter::kMostCells)
    refuse("{}: it has over {} columns. Check the line ends, or split the file.", place_of(name(), line()),
           with_commas(RowSplitter::kMostCells));
  return true;
}

}  // namespace slpforge
