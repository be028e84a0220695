#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "kernels/backend.hpp"

namespace slpforge::kernels::gpu {

struct Availability {
  bool compiled = true;
  /// Whether the machine has an NVIDIA driver and a device that this process may see.
  bool present = false;
  /// Why the device cannot be used. Empty if it can.
  std::string obstacle;
};

struct Options {
  /// A node's ranks take its visible devices in turn.
  int node_rank = 0;
  /// Readings stay on the device if they take at most this share of its free memory.
  double resident_share = 0.8;
  /// Otherwise they pass through two buffers of this size.
  std::size_t slab_bytes = std::size_t{64} << 20U;
};

Availability probe(int node_rank);

/// Throws a RunError that names the obstacle, if there is one.
std::unique_ptr<Backend> make_backend(const Options& options = {});

}  // namespace slpforge::kernels::gpu
