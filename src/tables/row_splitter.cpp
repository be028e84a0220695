#include "tables/row_splitter.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/text.hpp"

namespace slpforge {
namespace {

/// Neither white space, nor part of a no-break space.
bool is_plain(char c) { return static_cast<signed char>(c) > ' '; }

constexpr std::uint64_t kEachByte = 0x0101010101010101;

/// The top bit of each of eight bytes that is `separator`, or could be a line end, a quote, or any kind of
/// space.
std::uint64_t special_bytes(std::uint64_t word, char separator) {
  constexpr std::uint64_t kLowBits = 0x7F * kEachByte;
  const std::uint64_t above_quote = (word & kLowBits) + (0x7F - '"') * kEachByte;
  const std::uint64_t other_than_separator = ((word & kLowBits) ^ (separator * kEachByte)) + kLowBits;
  return (word | ~(above_quote & other_than_separator)) & ~kLowBits;
}

}  // namespace

RowSplitter::RowSplitter(std::string_view text, char separator, bool is_whole)
    : text_(text), separator_(separator), is_whole_(is_whole) {
  for (const char c : {separator, '\n', '\r'}) ends_cell_[static_cast<unsigned char>(c)] = true;
}

bool RowSplitter::next() {
  while (position_ < text_.size() && (split_plain_row() || split_row())) {
    if (!cells_[0].empty()) return true;
    if (std::any_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return !cell.empty(); }))
      return true;
  }
  return false;
}

/// For a row with no quote and no padding, eight bytes at a time. False for any other.
bool RowSplitter::split_plain_row() {
  static_assert(std::endian::native == std::endian::little);
  const char* const text = text_.data();
  const char separator = separator_;
  if (separator == ' ') return false;  // Several spaces count as one.
  std::size_t start = position_;
  cells_.clear();
  for (std::size_t first = start; first + 9 < text_.size() && cells_.size() + 8 < kMostCells; first += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, text + first, sizeof word);
    for (std::uint64_t marks = special_bytes(word, separator); marks != 0; marks &= marks - 1) {
      const std::size_t at = first + std::countr_zero(marks) / 8;
      if (!ends_cell_[static_cast<unsigned char>(text[at])]) {
        // Such as the space in a timestamp.
        if (text[at] == '"' || at == start || ends_cell_[static_cast<unsigned char>(text[at + 1])])
          return false;
        continue;
      }
      cells_.emplace_back(text + start, at - start);
      start = at + 1;
      if (text[at] == separator) continue;
      row_ = {text + position_, at - position_};
      line_ = next_line_++;
      position_ = start + (text[at] == '\r' && text[start] == '\n' ? 1 : 0);
      return true;
    }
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
