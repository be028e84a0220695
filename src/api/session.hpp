#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "base/output.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "engine/engine.hpp"
#include "engine/job.hpp"
#include "tables/table.hpp"

namespace slpforge::cli {

/// The options that every command takes.
const std::vector<Option>& common_options();

/// What a command runs in: its arguments, and the common options put into effect.
class Context {
 public:
  /// Unless `sharded`, the command has this rank alone.
  Context(Arguments arguments, Job& job, bool sharded);

  [[nodiscard]] const Arguments& arguments() const { return arguments_; }
  [[nodiscard]] bool is_root() const { return ranks_.rank() == 0; }
  [[nodiscard]] Job& job() const { return job_; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] std::size_t memory_bytes() const { return memory_bytes_; }
  Console& console() { return console_; }
  /// Opens the back end when it is first asked for.
  const Engine& engine();

  /// Claims -o, on the root only. `entries` is empty for a file.
  std::unique_ptr<Output> open_output(std::vector<std::filesystem::path> inputs,
                                      std::vector<std::string> entries = {}) const;
  /// Claims a state file for replacing, on the root only. Claim it before reading it.
  [[nodiscard]] std::unique_ptr<Output> open_state(const std::filesystem::path& path) const;

  /// Prints the result on the root: as JSON with --json, and otherwise the text.
  void report(const Json& json, const std::string& text);
  /// With the summary's findings as the text.
  void report_findings(const Json& summary);

 private:
  Arguments arguments_;
  Job& job_;
  Alone alone_;
  Communicator& ranks_;
  Console console_;
  int threads_ = 1;
  std::size_t memory_bytes_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::unique_ptr<kernels::Backend> backend_;
  std::optional<Engine> engine_;
};

std::uint64_t seed_of(const Arguments& arguments, std::uint64_t otherwise = 1);
TableStyle style_of(const Arguments& arguments);
/// The dates in the file that an option names, or none if it is not given. Refuses an empty file.
std::vector<Date> dates_of(const Arguments& arguments, const std::string& option);

}  // namespace slpforge::cli
