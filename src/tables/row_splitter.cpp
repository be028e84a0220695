#include "tables/row_splitter.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace slpforge {
namespace {

/// Neither white space, nor part of a no-break space.
bool is_plain(char c) { return static_cast<signed char>(c) > ' '; }

}  // namespace

RowSplitter::RowSplitter(std::string_view text, char separator, bool is_whole)
    : text_(text), separator_(separator), is_whole_(is_whole) {
  for (const char c : {separator, '\n', '\r'}) ends_cell_[static_cast<unsigned char>(c)] = true;
}

bool RowSplitter::next() {
  while (position_ < text_.size() && split_row()) {
    if (std::any_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return !cell.empty(); }))
      return true;
  }
  return false;
}

/// npos if a quote is not closed.
std::size_t RowSplitter::end_of_cell(std::size_t start, bool& has_quotes) const {
  const std::size_t size = text_.size();
  std::size_t at = start;
  while (at < size && text_[at] == ' ') ++at;
  if (at + 1 < size && text_[at] == '=' && text_[at + 1] == '"')
    ++at;  // ="0012" is how exports keep an id as text.
  if (at < size && text_[at] == '"') {
    has_quotes = true;
    at = text_.find('"', at + 1);
    while (at < size - 1 && text_[at + 1] == '"') at = text_.find('"', at + 2);
    if (at == std::string_view::npos) return at;
  }
  while (at < size && !ends_cell_[static_cast<unsigned char>(text_[at])]) ++at;
  return at;
}

bool RowSplitter::split_row() {
  cells_.clear();
  const std::size_t size = text_.size();
  bool has_quotes = false;
  bool is_padded = false;
  std::size_t at = position_;
  for (;; ++at) {
    const std::size_t start = at;
    at = end_of_cell(start, has_quotes);
    if (at == std::string_view::npos) return false;
    if (cells_.size() <= kMostCells) cells_.emplace_back(text_.data() + start, at - start);
    is_padded |= at > start && !(is_plain(text_[start]) && is_plain(text_[at - 1]));
    if (at == size || text_[at] != separator_) break;
  }
  if (at + 1 >= size && !is_whole_) return false;
  row_ = text_.substr(position_, at - position_);
  line_ = next_line_++;
  position_ = std::min(size, at + (at + 1 < size && text_[at] == '\r' && text_[at + 1] == '\n' ? 2 : 1));
  if (!has_quotes && !is_padded) return true;

  if (has_quotes) next_line_ += std::count(row_.begin(), row_.end(), '\n');
  if (!unescaped_.empty()) unescaped_.clear();
  for (std::string_view& cell : cells_) cell = unquote(trim(cell));
  if (cells_[0] == "\x1A") cells_[0] = {};  // The end-of-file mark of DOS.
  return true;
}

std::string_view RowSplitter::unquote(std::string_view cell) {
  if (cell.starts_with("=\"")) cell.remove_prefix(1);
  if (cell.size() < 2 || cell.front() != '"' || cell.back() != '"') return cell;
  cell = cell.substr(1, cell.size() - 2);
  if (cell.find('"') == std::string_view::npos) return trim(cell);
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t at = 0; at < cell.size(); at += cell.substr(at).starts_with("\"\"") ? 2 : 1)
    plain += cell[at];
  const std::string_view inner = trim(plain);
  // A spreadsheet quotes ="0012" once more when it saves.
  const bool wrapped =
      inner.size() >= 3 && inner.starts_with("=\"") && inner.find('"', 2) == inner.size() - 1;
  return wrapped ? inner.substr(2, inner.size() - 3) : inner;
}

}  // namespace slpforge
