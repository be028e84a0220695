#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/file.hpp"

namespace slpforge {

struct OutputOptions {
  std::filesystem::path path;
  /// Replace an earlier result.
  bool force = false;
  /// For a folder, all names that a result of its kind can hold. Empty for a file.
  std::vector<std::string> entries = {};
  /// The run's inputs, which the output may not replace.
  std::vector<std::filesystem::path> inputs = {};
};

/// A file or folder that appears whole or not at all. It is built in a hidden folder beside its place, which
/// is locked against a second run, and then renamed. Make it before the work, so that a bad path costs
/// nothing.
class Output {
 public:
  explicit Output(OutputOptions options);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  /// Where to write the result.
  [[nodiscard]] std::filesystem::path draft() const { return staging_ / target_.filename(); }
  /// A path for a temporary file on the same disk.
  [[nodiscard]] std::filesystem::path scratch() const;

  void commit();

 private:
  void check_target() const;
  void keep_foreign_entries() const;

  OutputOptions options_;
  std::filesystem::path target_;
  std::filesystem::path staging_;
  std::optional<File> lock_;
};

}  // namespace slpforge
