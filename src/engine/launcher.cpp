#include "engine/launcher.hpp"

#include <unistd.h>

#include <chrono>
#include <fstream>
#include <thread>

#include "base/fail.hpp"
#include "engine/resources.hpp"

namespace slpforge {
namespace {

/// A step that is started from such a shell inherits its variables, but not its terminal.
bool is_in_interactive_step(bool offers_mpi) {
  return environment_integer("SLURM_PTY_PORT") && environment_integer("SLURM_TASK_PID") != getpid() &&
         (!offers_mpi || std::ifstream("/dev/tty").is_open());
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
  if (step_tasks == 0 || is_in_interactive_step(offers_mpi)) return {};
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
