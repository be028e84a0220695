#pragma once

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "base/file.hpp"
#include "base/names.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

template <>
struct NamesOf<CsvStyle> {
  static constexpr std::array kNames = {"plain", "german"};
};

/// Writes a CSV file in UTF-8, a cell at a time.
class CsvWriter {
 public:
  /// With no names there is no header.
  explicit CsvWriter(const std::filesystem::path& path, std::initializer_list<std::string_view> header = {},
                     CsvStyle style = CsvStyle::kPlain);

  /// Quoted where needed. Text that a spreadsheet would run as a formula gets an apostrophe in front.
  CsvWriter& text(std::string_view value);
  CsvWriter& integer(long long value);
  /// Nine significant digits hold a float exactly. No value gives an empty cell.
  CsvWriter& number(std::optional<double> value, int digits = 9);
  void end_row();
  /// Rows that another writer has made.
  void copy_rows(std::string_view rows);
  /// Must be called: it writes the last rows.
  void finish();

 private:
  void begin_cell();

  File file_;
  bool is_german_;
  std::string pending_;
  bool in_row_ = false;
};

/// Undoes the apostrophe of CsvWriter::text.
std::string_view unguard_text(std::string_view cell);

}  // namespace slpforge
