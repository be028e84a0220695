#include "ingest/csv_reader.hpp"

#include <algorithm>
#include <cctype>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kNone = std::string::npos;

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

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

CsvReader::CsvReader(const std::filesystem::path& path) : source_(path) {
  at_end_ = !source_.read(text_);
  detect_separator();
}

void CsvReader::detect_separator() {
  std::vector<std::string_view> lines = split(std::string_view(text_).substr(0, 1U << 18U), "\r\n");
  if (lines.empty()) return;
  // Excel's hint.
  if (const std::string hint = lower(lines[0]); hint.size() == 5 && hint.starts_with("sep=")) {
    separator_ = hint[4];
    position_ = lines[0].data() + lines[0].size() - text_.data();
    return;
  }
  std::erase_if(lines, [](std::string_view line) { return line.starts_with('#'); });
  // A comma may also be a decimal mark, so any other mark that most lines have goes first.
  for (const char mark : {'\t', ';', '|'}) {
    const auto share = [&](char candidate) {
      return std::count_if(lines.begin(), lines.end(),
                           [&](std::string_view line) { return separates(line, candidate); });
    };
    if (share(mark) > 0 && 2 * share(mark) > share(',')) {
      separator_ = mark;
      return;
    }
  }
}

bool CsvReader::next() {
  while (position_ < text_.size() || !at_end_) {
    if (split_row()) {
      if (std::any_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return !cell.empty(); }))
        return true;
      continue;
    }
    text_.erase(0, position_);
    position_ = 0;
    if (at_end_ || text_.size() > kLongestRow) {
      refuse("{}: a quote is not closed, or the row is over {} MB long. Close the quote.",
             place_of(name(), next_line_), kLongestRow >> 20U);
    }
    // Doubling keeps the work on one long row linear.
    const std::size_t wanted = 2 * text_.size();
    do at_end_ = !source_.read(text_);
    while (!at_end_ && text_.size() < wanted);
  }
  return false;
}

/// The position after the quote that closes the one at `open`.
std::size_t CsvReader::end_of_quote(std::size_t open) const {
  std::size_t at = text_.find('"', open + 1);
  while (at != kNone && at + 1 < text_.size() && text_[at + 1] == '"') at = text_.find('"', at + 2);
  return at == kNone ? kNone : at + 1;
}

/// False if the text does not yet hold the whole row.
bool CsvReader::split_row() {
  cells_.clear();
  const char* text = text_.c_str();
  const std::size_t size = text_.size();
  std::size_t at = position_;
  bool has_quotes = false;
  for (;; ++at) {
    const std::size_t start = at;
    while (text[at] == ' ') ++at;
    if (text[at] == '=' && text[at + 1] == '"') ++at;  // ="0012" is how exports keep an id as text.
    if (text[at] == '"') {
      has_quotes = true;
      at = end_of_quote(at);
      if (at == kNone) return false;
    }
    while (at < size && text[at] != separator_ && !is_line_end(text[at])) ++at;
    cells_.emplace_back(text + start, at - start);
    if (at == size || text[at] != separator_) break;
  }
  if (at + 1 >= size && !at_end_) return false;

  line_ = next_line_++;
  if (has_quotes) next_line_ += std::count(text + position_, text + at, '\n');
  position_ = std::min(size, at + (text[at] == '\r' && text[at + 1] == '\n' ? 2 : 1));
  for (std::string_view& cell : cells_) cell = has_quotes ? unquote(trim(cell)) : trim(cell);
  if (cells_[0] == "\x1A") cells_[0] = {};  // The end-of-file mark of DOS.
  return true;
}

/// Rewrites the cell in place.
std::string_view CsvReader::unquote(std::string_view cell) {
  if (cell.starts_with("=\"")) cell.remove_prefix(1);
  if (cell.size() < 2 || cell.front() != '"' || cell.back() != '"') return cell;
  char* out = &text_[cell.data() - text_.data()];
  std::size_t size = 0;
  for (std::size_t at = 1; at + 1 < cell.size(); ++at) {
    const char c = cell[at];
    out[size++] = c;
    if (c == '"' && cell[at + 1] == '"') ++at;
  }
  const std::string_view inner = trim({out, size});
  // A spreadsheet quotes ="0012" once more when it saves.
  const bool wrapped =
      inner.size() >= 3 && inner.starts_with("=\"") && inner.find('"', 2) == inner.size() - 1;
  return wrapped ? inner.substr(2, inner.size() - 3) : inner;
}

}  // namespace slpforge
