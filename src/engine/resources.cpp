#include "engine/resources.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "base/text.hpp"
#include "engine/launcher.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

std::string first_line(const fs::path& path) {
  std::string line;
  std::ifstream file(path);
  std::getline(file, line);
  return line;
}

std::optional<int> positive(std::optional<long long> value) {
  return value && *value > 0 ? std::optional(static_cast<int>(std::min(*value, 1LL << 20))) : std::nullopt;
}

void lower_to(std::optional<std::size_t>& least, std::optional<long long> limit) {
  if (limit && *limit > 0) least = std::min(least.value_or(*limit), static_cast<std::size_t>(*limit));
}

/// Of a list such as "0,8" or "0-3".
int count_cpus(std::string_view list) {
  long long count = 0;
  for (const std::string_view item : split(list, ",")) {
    const std::vector<std::string_view> ends = split(item, "-");
    count += parse_integer(ends.back()).value_or(0) - parse_integer(ends.front()).value_or(0) + 1;
  }
  return static_cast<int>(std::max(count, 1LL));
}

}  // namespace

std::optional<long long> environment_integer(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? std::nullopt : parse_integer(value);
}

std::vector<int> allowed_cpus() {
  std::vector<int> cpus;
  cpu_set_t mask;
  for (int cpu = sched_getaffinity(0, sizeof mask, &mask) == 0 ? 0 : CPU_SETSIZE; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &mask)) cpus.push_back(cpu);
  }
  return cpus.empty() ? std::vector{0} : cpus;
}

ThreadFacts ThreadFacts::of_this_process(std::optional<int> option, NodePlace place) {
  const int first_cpu = slpforge::allowed_cpus().front();
  return {.option = option,
          .openmp = positive(environment_integer("OMP_NUM_THREADS")),
          .slurm = positive(environment_integer("SLURM_CPUS_PER_TASK")),
          // OpenMP counts the CPUs before OMP_PROC_BIND narrows this thread to one.
          .allowed_cpus = omp_get_num_procs(),
          .cpus_per_core = count_cpus(first_line(
              fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", first_cpu))),
          .node_cpus = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)),
          .under_mpirun = Launcher::of_this_process().kind == Launcher::Kind::kMpirun,
          .place = place};
}

ThreadChoice choose_threads(const ThreadFacts& facts) {
  const int share = std::max(1, facts.allowed_cpus / facts.place.sharing_cpus);
  const std::optional<int> asked = facts.option ? facts.option : facts.openmp;
  ThreadChoice choice{asked.value_or(facts.slurm ? std::min(*facts.slurm, facts.allowed_cpus) : share), ""};
  // mpirun binds each rank to a core unless it is told otherwise.
  const int wanted =
      asked.value_or(facts.slurm.value_or(facts.under_mpirun ? facts.node_cpus / facts.place.ranks : 1));
  if (facts.allowed_cpus <= facts.cpus_per_core && wanted > facts.allowed_cpus) {
    choice.warning = fmt::format(
        "This rank could use {} threads, but is bound to one core. Pass --bind-to none to mpirun, or "
        "--cpus-per-task to srun.",
        wanted);
  }
  return choice;
}

std::optional<std::size_t> cgroup_memory_bytes(const fs::path& root) {
  std::optional<std::size_t> least;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // "0::/path" in version 2, "4:memory:/path" in version 1
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const fs::path mount = root / (unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    for (fs::path group = fs::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();;
         group = group.parent_path()) {
      lower_to(least,
               parse_integer(first_line(mount / group / (unified ? "memory.max" : "memory.limit_in_bytes"))));
      if (group.empty()) break;
    }
  }
  return least;
}

std::size_t node_memory_bytes(NodePlace place) {
  constexpr long long kMegabyte = 1 << 20;
  std::optional<std::size_t> least = cgroup_memory_bytes();
  lower_to(least, sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  lower_to(least, environment_integer("SLURM_MEM_PER_NODE").value_or(0) * kMegabyte);
  const long long cpus = environment_integer("SLURM_CPUS_ON_NODE")
                             .value_or(environment_integer("SLURM_CPUS_PER_TASK").value_or(1) * place.ranks);
  lower_to(least, environment_integer("SLURM_MEM_PER_CPU").value_or(0) * kMegabyte * cpus);
  return least.value_or(SIZE_MAX) / 10 * 9;
}

}  // namespace slpforge
