// What the machine, its cgroup and SLURM allow this process.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/job.hpp"

namespace slpforge {

std::optional<long long> environment_integer(const char* name);

/// The CPUs that this process may run on. Never empty.
std::vector<int> allowed_cpus();

struct ThreadFacts {
  /// From --threads, OMP_NUM_THREADS and SLURM_CPUS_PER_TASK.
  std::optional<int> option;
  std::optional<int> openmp;
  std::optional<int> slurm;
  int allowed_cpus = 1;
  /// The hardware threads of one core.
  int cpus_per_core = 1;
  int node_cpus = 1;
  bool under_mpirun = false;
  NodePlace place;

  static ThreadFacts of_this_process(std::optional<int> option, NodePlace place);
};

struct ThreadChoice {
  int threads = 1;
  /// Set if a launcher's binding wastes threads or cores.
  std::string warning;
};

ThreadChoice choose_threads(const ThreadFacts& facts);

/// The least of the memory limits of this process's cgroup and those above it. `root` is "/" except in tests.
std::optional<std::size_t> cgroup_memory_bytes(const std::filesystem::path& root = "/");

/// The memory for all ranks of this node: nine tenths of the least of the machine's, the cgroup's and
/// SLURM's.
std::size_t node_memory_bytes(NodePlace place);

}  // namespace slpforge
