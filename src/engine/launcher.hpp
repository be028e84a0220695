// What mpirun or srun says it has started, by the environment.
#pragma once

#include <optional>
#include <string>

namespace slpforge {

struct Launcher {
  enum class Kind { kNone, kMpirun, kSrun };

  Kind kind = Kind::kNone;
  long long tasks = 1;
  /// This process among them, from 0.
  long long task = 0;
  /// Whether the tasks have been given a way to find each other.
  bool offers_mpi = false;

  /// A command that is typed into the shell of `srun --pty` is alone, however many tasks that step has.
  static Launcher of_this_process();

  /// For tasks that cannot work together. `joined` is the size of the world, if `library`
  /// has been started.
  [[noreturn]] void refuse_tasks(const std::string& library, std::optional<int> joined = {}) const;
};

}  // namespace slpforge
