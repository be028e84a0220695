#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "kernels/backend.hpp"
#include "slpforge/progress.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

template <>
struct NamesOf<Device> {
  static constexpr std::array kNames = {"auto", "cpu", "cuda"};
};

/// `node_rank` picks among a node's GPUs.
std::unique_ptr<kernels::Backend> open_backend(Device device, int node_rank, Progress& progress);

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
