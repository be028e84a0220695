#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "base/csv_writer.hpp"

namespace slpforge {

/// Where rows that cannot be read go: into a file if there is one, and otherwise into a refusal.
class SkippedRows {
 public:
  explicit SkippedRows(const std::filesystem::path& path);

  void add(const std::string& file, std::int64_t line, const std::string& reason, std::string_view row);
  [[nodiscard]] std::int64_t count() const { return count_; }
  void finish();

 private:
  std::optional<CsvWriter> file_;
  std::int64_t count_ = 0;
};

/// Whether there is a file that SkippedRows wrote.
bool lists_skipped_rows(const std::filesystem::path& path);

}  // namespace slpforge
