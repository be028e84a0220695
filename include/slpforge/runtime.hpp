// Where a call runs, and what every call returns.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "slpforge/error.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

/// The processes that make a call together. Each of them makes the same call, and gets the same result or
/// error.
class Ranks {
 public:
  /// This process alone. It needs no MPI.
  Ranks() = default;
  /// From the MPI_Comm_c2f of a communicator. slpforge/mpi.hpp does that for you.
  explicit Ranks(int fortran_handle);

  /// This process's place among them, from 0. Rank 0 writes the files.
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// Empty without MPI.
  [[nodiscard]] std::optional<int> handle() const { return handle_; }

  /// Runs `work` on each rank. If it throws on any, this throws on all, so that none waits for the others.
  void together(const std::function<void()>& work) const;

 private:
  std::optional<int> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// For a program that does not call MPI itself. If mpirun or srun started several ranks, this starts MPI, and
/// ends it when it is destroyed. It refuses tasks that MPI cannot join. Make one at most.
class Launch {
 public:
  Launch();
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;
  ~Launch();

  /// All that were started.
  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  /// Whether this process is the first or only one that was started. It needs no Launch, and starts no MPI.
  [[nodiscard]] static bool is_first_task();

 private:
  Ranks ranks_;
};

/// What does the arithmetic.
enum class Device {
  kAuto,  ///< A GPU if one can be used, and otherwise the CPU.
  kCpu,
  kCuda,
};

/// An amount of memory.
struct Bytes {
  /// How many. Default: none.
  std::size_t count = 0;
};

/// What a call runs on. None of it changes a result, except that a GPU rounds differently. Make calls on one
/// thread at a time.
struct Runtime {
  /// Who takes part. Default: this process alone.
  Ranks ranks = {};
  /// What does the arithmetic. Default: a GPU if there is one.
  Device device = Device::kAuto;
  /// The threads of each rank. Default: its CPUs, OMP_NUM_THREADS or SLURM_CPUS_PER_TASK.
  std::optional<int> threads = {};
  /// For all ranks of a node. Readings that do not fit are streamed. Default: what the cgroup or SLURM
  /// allows.
  std::optional<Bytes> memory = {};
  /// The call throws Stopped after this long. Default: no limit.
  std::optional<std::chrono::duration<double>> time_limit = {};
  /// Hears of stages and warnings. Default: nobody does.
  Progress* progress = nullptr;
  /// Asked often. Once it says yes, the call throws Stopped. Default: never.
  std::function<bool()> stop_requested = {};
};

/// What every command returns. Each adds its main figures as fields.
struct Result {
  /// All of the result as a JSON object, as the program prints it with --json.
  std::string json;
  /// The same in words, as the program prints it otherwise.
  std::string text;
  /// What the command found to be broken. Only doctor sets it.
  std::string fault;
};

/// Each is the sum of |forecast - actual| as a percentage of the sum of actual.
struct ForecastErrors {
  double total_percent = 0.0;      ///< Of all customers together.
  double portfolio_percent = 0.0;  ///< Of random groups of customers.
  double customer_percent = 0.0;   ///< Of each customer alone.
};

}  // namespace slpforge
