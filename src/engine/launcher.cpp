#include "engine/launcher.hpp"

#include <unistd.h>

#include <chrono>
#include <fstream>
#include <thread>

#include "base/fail.hpp"
#include "engine/resources.hpp"

namespace slpforge {
namespace {

/// Whether the step's task is a shell that waits for commands. One that was given a script or a command runs
/// it on every task.
bool is_in_interactive_step() {
  const long long task = environment_integer("SLURM_TASK_PID").value_or(0);
  if (!environment_integer("SLURM_PTY_PORT") || task == getpid()) return false;
  std::ifstream words(fmt::format("/proc/{}/cmdline", task));
  std::string word;
  for (std::getline(words, word, '\0'); std::getline(words, word, '\0');) {
    if (!word.starts_with('-')) return false;
  }
  return true;
}

}  // namespace

Launcher Launcher::of_this_process() {
  const auto number = [](const char* name) { return environment_integer(name).value_or(0); };
  if (const long long tasks = number("OMPI_COMM_WORLD_SIZE"); tasks > 0)
    return {Kind::kMpirun, tasks, number("OMPI_COMM_WORLD_RANK"), true};
  // MPICH's launcher sets both, and srun only the second.
  const long long step_tasks = number("SLURM_STEP_NUM_TASKS");
  if (number("PMI_SIZE") > 0 && (number("MPI_LOCALNRANKS") > 0 || step_tasks == 0))
    return {Kind::kMpirun, number("PMI_SIZE"), number("PMI_RANK"), true};
  const bool offers_mpi = environment_integer("PMIX_RANK") || environment_integer("PMI_RANK");
  if (step_tasks == 0 || is_in_interactive_step()) return {};
  return {Kind::kSrun, step_tasks, number("SLURM_PROCID"), offers_mpi};
}

void Launcher::refuse_tasks(const std::string& library, std::optional<int> joined) const {
  // The first task says why, and a launcher may kill it as soon as another has failed.
  if (task > 0) std::this_thread::sleep_for(std::chrono::seconds(2));
  const char* plug_in = library.starts_with("Open MPI") ? "pmix" : "pmi2";
  if (!joined)
    refuse(
        "srun started {} tasks without MPI, so they cannot work together. Pass --mpi={} to srun, or "
        "--ntasks=1.",
        tasks, plug_in);
  refuse(
      "{} started {} tasks, but {} has joined {}, so they cannot work together. {}",
      kind == Kind::kSrun ? "srun" : "mpirun", tasks, library, *joined,
      kind == Kind::kSrun
          ? fmt::format("Pass srun another plug-in, such as --mpi={}; srun --mpi=list shows them.", plug_in)
          : "Use the mpirun that came with that library.");
}

}  // namespace slpforge
