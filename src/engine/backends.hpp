#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "engine/communicator.hpp"
#include "kernels/backend.hpp"
#include "slpforge/progress.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

template <>
struct NamesOf<Device> {
  static constexpr std::array kNames = {"auto", "cpu", "cuda"};
};

/// What came of a rank's try at its GPU.
struct GpuAttempt {
  std::unique_ptr<kernels::Backend> backend;
  /// Whether it has a GPU at all.
  bool is_present = false;
  /// Why there is no back end.
  std::string obstacle;
};

/// All ranks call it together, and get the same kind of back end, as two kinds would round differently.
/// `node_rank` picks among a node's GPUs.
std::unique_ptr<kernels::Backend> open_backend(Device device, int node_rank, Communicator& ranks,
                                               Progress& progress);
/// Its second half, for a `device` that is not the CPU.
std::unique_ptr<kernels::Backend> agree_on_backend(Device device, GpuAttempt own, Communicator& ranks,
                                                   Progress& progress);

struct BackendStatus {
  std::string name;
  bool compiled = true;
  bool available = true;
  /// What it runs on, or why it cannot.
  std::string detail;
  /// Empty if the self-test passed or could not run.
  std::string fault;
};

/// Tries each back end.
std::vector<BackendStatus> check_backends(int node_rank);

}  // namespace slpforge
