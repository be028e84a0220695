// Takes the place of mpi_job.cpp in a build without MPI.
#include "base/fail.hpp"
#include "engine/job.hpp"
#include "engine/launcher.hpp"

namespace slpforge {

std::unique_ptr<Job> Job::over(const Ranks& /*ranks*/) { return alone(); }

std::string Job::library() { return "none in this build"; }

Ranks::Ranks(int /*fortran_handle*/) {
  refuse("This slpforge was built without MPI. Build it with -DSLPFORGE_MPI=ON.");
}

Launch::Launch() {
  if (const long long tasks = Launcher::of_this_process().tasks; tasks > 1) {
    refuse(
        "{} tasks were started, but this slpforge was built without MPI, so they cannot work together. Start "
        "one, or "
        "build it with -DSLPFORGE_MPI=ON.",
        tasks);
  }
}

Launch::~Launch() = default;

}  // namespace slpforge
