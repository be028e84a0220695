#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/staging.hpp"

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

/// A file or folder that appears whole or not at all, and replaces nothing but an earlier result. Make it
/// before the work, so that a bad path costs nothing.
class Output {
 public:
  explicit Output(OutputOptions options);

  /// Where to write the result.
  [[nodiscard]] std::filesystem::path draft() const { return staging_.draft(); }
  /// A path for a temporary file on the same disk.
  [[nodiscard]] std::filesystem::path scratch() const;

  void commit();

 private:
  void check_target() const;
  void keep_foreign_entries() const;

  OutputOptions options_;
  std::filesystem::path target_;
  Staging staging_;
};

}  // namespace slpforge
