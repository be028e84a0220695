// What one public call runs in: its ranks, its back end and its outputs.
#pragma once

#include <nlohmann/json.hpp>

#include <chrono>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "api/call.hpp"
#include "api/option.hpp"
#include "base/json.hpp"
#include "base/output.hpp"
#include "engine/engine.hpp"
#include "engine/job.hpp"

namespace slpforge {

/// The options that are fields of the runtime.
Options runtime_options(Runtime& runtime);

/// An option that does nothing under some others.
struct IdleOption {
  const char* field;
  bool is_given_in_vain;
  /// Follows "has no effect, as".
  const char* reason;
};

class Session {
 public:
  /// `ranks` are those that do the work, and `place` is this one's among all on its node.
  Session(Runtime runtime, Communicator& ranks, NodePlace place, bool sharded);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  [[nodiscard]] bool is_root() const { return ranks_.rank() == 0; }
  [[nodiscard]] int node_rank() const { return place_.rank; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] std::size_t memory_bytes() const { return memory_bytes_; }
  Progress& progress() { return runtime_.progress != nullptr ? *runtime_.progress : silent_; }
  /// Opens the back end when it is first asked for.
  const Engine& engine();
  /// For work that needs no kernels. It looks for no GPU.
  Engine host_engine();

  /// Checks the settings, and returns `inner` with what they give.
  template <class Settings, class Inner>
  Inner resolve(Settings settings, Inner inner, Declaration (*declare)(Settings&, Inner&)) {
    take(declare(settings, inner).options);
    return inner;
  }
  /// Applies the options, and warns of each list of names among them that is not UTF-8.
  void take(const Options& options);
  void warn_of(std::initializer_list<IdleOption> options);

  /// Claims the settings' output, on the root only. `entries` is empty for a file.
  template <class Settings>
  std::unique_ptr<Output> open_output(const Settings& settings, std::vector<std::filesystem::path> inputs,
                                      std::vector<std::string> entries = {}) const {
    return open_output({settings.output, settings.force, std::move(entries), std::move(inputs)});
  }
  /// Claims a state file for replacing, on the root only. Claim it before reading it.
  [[nodiscard]] std::unique_ptr<Output> open_state(const std::filesystem::path& path,
                                                   const std::filesystem::path& output) const;

 private:
  [[nodiscard]] std::unique_ptr<Output> open_output(OutputOptions options) const;

  Runtime runtime_;
  Communicator& ranks_;
  NodePlace place_;
  Progress silent_;
  int callers_threads_;
  int threads_ = 1;
  std::size_t memory_bytes_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::unique_ptr<kernels::Backend> backend_;
  std::optional<Engine> engine_;
};

/// What a command has to say. Only the root's counts.
struct Report {  // NOLINT(bugprone-exception-escape): making a null Json cannot throw.
  Json json;
  std::string text;

  /// With the summary's findings as the text.
  static Report of_findings(const Json& summary);
  /// The start of a command's result.
  [[nodiscard]] Result result() const { return {to_text(json), text, ""}; }
};

/// Runs `work` once the ranks have agreed on the call, and gives every rank the root's report, or the one
/// error that prevails.
Report run_session(const Runtime& runtime, const Call& call, const std::function<Report(Session&)>& work);

}  // namespace slpforge
