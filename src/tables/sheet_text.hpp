#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "tables/archive.hpp"

namespace slpforge {

/// Writes a sheet's cells as CSV, in which lines have the numbers of the rows.
class SheetText {
 public:
  static constexpr int kMostColumns = 16'384;
  static constexpr long long kMostRows = 1 << 20;

  /// The sink must outlive it. Text that is far larger than the file at `path` is refused.
  SheetText(const TextSink& sink, const std::filesystem::path& path, std::string name);

  /// "1.25" as "125e-2".
  static std::string number(const std::string& written);

  /// Rows and columns count from 0, and never go back.
  void skip_to_row(long long row);
  void put(int column, std::string_view text);
  void end_row();

  void finish() { sink_(csv_); }

 private:
  const TextSink& sink_;
  std::int64_t file_bytes_;
  std::string name_;
  /// The hint shares the first row's line.
  std::string csv_ = "sep=\t";
  long long rows_ = 0;
  int tabs_ = 0;
  int width_ = 0;
  std::int64_t written_ = 0;
};

}  // namespace slpforge
