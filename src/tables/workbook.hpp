#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tables/archive.hpp"

namespace slpforge {

/// A file of tables that is not text, as the CSV that its sheets stand for: xlsx, xls, ods or Parquet.
class Workbook {
 public:
  /// Null if the file is none of them. `name` is for messages.
  static std::unique_ptr<Workbook> open(const std::filesystem::path& path, const std::string& name);

  Workbook(const Workbook&) = delete;
  Workbook& operator=(const Workbook&) = delete;
  virtual ~Workbook() = default;

  [[nodiscard]] const std::vector<std::string>& sheets() const { return sheets_; }
  [[nodiscard]] bool counts_from_1904() const { return from_1904_; }

  /// Lines are the sheet's rows. Dates and times become ISO 8601. A spreadsheet's numbers have no decimal
  /// mark, as in 125e-2, so that any in text cells can have their own.
  virtual void write_as_csv(std::size_t sheet, const TextSink& sink) const = 0;

 protected:
  Workbook(std::filesystem::path path, std::string name) : path_(std::move(path)), name_(std::move(name)) {}

  // NOLINTBEGIN(misc-non-private-member-variables-in-classes)
  std::filesystem::path path_;
  std::string name_;
  std::vector<std::string> sheets_;
  bool from_1904_ = false;
  // NOLINTEND(misc-non-private-member-variables-in-classes)
};

std::unique_ptr<Workbook> open_xlsx(const std::filesystem::path& path, const std::string& name);
std::unique_ptr<Workbook> open_xls(const std::filesystem::path& path, const std::string& name);
std::unique_ptr<Workbook> open_ods(const std::filesystem::path& path, const std::string& name);
std::unique_ptr<Workbook> open_parquet(const std::filesystem::path& path, const std::string& name);

}  // namespace slpforge
