#include "tables/sheet_text.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {

SheetText::SheetText(const TextSink& sink, const std::filesystem::path& path, std::string name)
    : sink_(sink), file_bytes_(static_cast<std::int64_t>(file_size(path))), name_(std::move(name)) {}

std::string SheetText::number(const std::string& written) {
  const std::size_t point = written.find('.');
  if (point == std::string::npos) return written;
  const std::size_t end = std::min(written.find_first_of("eE"), written.size());
  if (end < point) return written;
  const long long exponent =
      end < written.size()
          ? std::llround(std::clamp(parse_double(written.substr(end + 1)).value_or(0.0), -999.0, 999.0))
          : 0;
  return fmt::format("{}{}e{}", written.substr(0, point), written.substr(point + 1, end - point - 1),
                     exponent - static_cast<long long>(end - point - 1));
}

void SheetText::skip_to_row(long long row) {
  for (; rows_ < std::min(row, kMostRows); ++rows_) csv_ += '\n';
}

void SheetText::put(int column, std::string_view text) {
  for (; tabs_ < column; ++tabs_) csv_ += '\t';
  const bool quoted = text.find_first_of("\t\"\r\n,;|") != std::string_view::npos;
  if (quoted) csv_ += '"';
  for (const char c : text) csv_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
  if (quoted) csv_ += '"';
  if (csv_.size() < 1U << 18U) return;
  limit_expansion(written_ += std::ssize(csv_), file_bytes_, name_);
  sink_(std::exchange(csv_, ""));
}

void SheetText::end_row() {
  width_ = std::max(width_, tabs_);
  put(width_, "");
  csv_ += '\n';
  tabs_ = 0;
  ++rows_;
}

}  // namespace slpforge
