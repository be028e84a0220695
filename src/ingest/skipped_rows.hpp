#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/csv_writer.hpp"

namespace slpforge {

/// The list of one thread, in a file of its own.
struct SkippedPart {
  std::string path;
  std::int64_t rows = 0;
};

/// Where rows that cannot be read go: into a file if there is one, and otherwise into a refusal.
class SkippedRows {
 public:
  explicit SkippedRows(std::filesystem::path path) : path_(std::move(path)) {}

  void add(const std::string& file, std::int64_t line, const std::string& reason, std::string_view row);
  /// Adds the rows of another list, which has been finished.
  void add(const SkippedPart& part);
  [[nodiscard]] std::int64_t count() const { return count_; }
  SkippedPart finish();

 private:
  CsvWriter& file();

  std::filesystem::path path_;
  /// It is made when it is first needed.
  std::optional<CsvWriter> file_;
  std::int64_t count_ = 0;
};

/// Whether there is a file that SkippedRows wrote.
bool lists_skipped_rows(const std::filesystem::path& path);

}  // namespace slpforge
