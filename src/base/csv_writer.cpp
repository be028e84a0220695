#include "base/csv_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "slpforge/error.hpp"

namespace slpforge {
namespace {

/// Also true of text that already looks guarded, so that reading can always take one apostrophe off.
bool needs_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

}  // namespace

std::string_view unguard_text(std::string_view cell) {
  return cell.starts_with('\'') && needs_guard(cell) ? cell.substr(1) : cell;
}

CsvWriter::CsvWriter(const std::filesystem::path& path, std::initializer_list<std::string_view> header,
                     CsvStyle style)
    : file_(path, File::Mode::kCreate),
      is_german_(style == CsvStyle::kGerman),
      pending_(is_german_ ? "\xEF\xBB\xBF" : "") {
  for (const std::string_view name : header) text(name);
  if (in_row_) end_row();
}

void CsvWriter::begin_cell() {
  if (in_row_) pending_ += is_german_ ? ';' : ',';
  in_row_ = true;
}

CsvWriter& CsvWriter::text(std::string_view value) {
  begin_cell();
  const bool quoted = value.find_first_of(",;|\t\"\r\n") != std::string_view::npos;
  if (quoted) pending_ += '"';
  if (needs_guard(value)) pending_ += '\'';
  for (const char c : value) pending_.append(c == '"' ? 2 : 1, c);
  if (quoted) pending_ += '"';
  return *this;
}

CsvWriter& CsvWriter::integer(long long value) {
  begin_cell();
  pending_ += std::to_string(value);
  return *this;
}

CsvWriter& CsvWriter::number(std::optional<double> value, int digits) {
  begin_cell();
  if (!value) return *this;
  if (!std::isfinite(*value))
    throw RunError("A result is not a finite number. This is a fault in slpforge; please report it.");
  const auto start = std::ssize(pending_);
  fmt::format_to(std::back_inserter(pending_), "{:.{}g}", *value + 0.0, digits);  // Adding 0 turns -0 into 0.
  if (is_german_) std::replace(pending_.begin() + start, pending_.end(), '.', ',');
  return *this;
}

void CsvWriter::end_row() {
  pending_ += is_german_ ? "\r\n" : "\n";
  in_row_ = false;
  if (pending_.size() > std::size_t{1} << 20U) finish();
}

void CsvWriter::copy_rows(std::string_view rows) {
  finish();
  file_.append(rows);
}

void CsvWriter::finish() {
  file_.append(pending_);
  pending_.clear();
}

}  // namespace slpforge
