#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "base/text.hpp"
#include "cli/signals.hpp"
#include "slpforge/commands.hpp"
#include "slpforge/error.hpp"

namespace slpforge::cli {
namespace {

/// A log that cannot be written is no reason to fail.
void show(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

Console::Console(Volume volume) : volume_(volume), terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::advance(std::string_view stage, double done) {
  using namespace std::chrono_literals;
  if (stop_signal_came()) throw Stopped();
  const Time now = std::chrono::steady_clock::now();
  if (stage != stage_) {
    stage_ = stage;
    stage_start_ = now;
  }
  if (volume_ != Volume::kAll || now - last_shown_ < (terminal_ ? 200ms : 20s)) return;
  last_shown_ = now;
  const double elapsed = std::chrono::duration<double>(now - stage_start_).count();
  const std::string left = done > 0.01 && elapsed > 1.0
                               ? ", about " + format_duration(elapsed * (1.0 - done) / done) + " left"
                               : "";
  if (!terminal_) return show(fmt::format("{}: {:.0f} %{}\n", stage, 100.0 * done, left));
  constexpr int kWidth = 20;
  show(fmt::format("\r\033[K{:.30} [{:<{}}] {:.0f} %{}", stage,
                   std::string(static_cast<std::size_t>(done * kWidth), '#'), kWidth, 100.0 * done, left));
  bar_shown_ = true;
}

void Console::note(const std::string& message) {
  clear_bar();
  if (volume_ == Volume::kAll) show(as_flags(message) + "\n");
}

void Console::warn(const std::string& message) {
  clear_bar();
  if (volume_ != Volume::kSilent) show("Warning: " + as_flags(message) + "\n");
}

void Console::clear_bar() {
  if (bar_shown_) show("\r\033[K");
  bar_shown_ = false;
}

}  // namespace slpforge::cli
