#pragma once

#include <chrono>
#include <string>

#include "slpforge/progress.hpp"

namespace slpforge::cli {

/// Progress and warnings on standard error: a bar on a terminal, and a line now and then in a log.
class Console final : public Progress {
 public:
  enum class Volume { kSilent, kWarnings, kAll };

  explicit Console(Volume volume);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() override { clear_bar(); }

  /// Also a safe point: it throws Stopped after a signal.
  void advance(std::string_view stage, double done) override;
  void note(const std::string& message) override;
  void warn(const std::string& message) override;
  void clear_bar();

 private:
  using Time = std::chrono::steady_clock::time_point;

  Volume volume_;
  bool terminal_;
  bool bar_shown_ = false;
  std::string stage_;
  Time stage_start_;
  Time last_shown_ = std::chrono::steady_clock::now();
};

}  // namespace slpforge::cli
