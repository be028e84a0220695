#include "cli/signals.hpp"

#include <atomic>
#include <csignal>

namespace slpforge::cli {
namespace {

std::atomic<bool> came{false};

void remember(int /*signal*/) { came = true; }

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = remember;
    action.sa_flags = signal == SIGINT ? SA_RESTART | static_cast<int>(SA_RESETHAND) : SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
  // A file that grows past its limit then fails a write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_signal_came() { return came; }

}  // namespace slpforge::cli
