#pragma once

#include <cstddef>
#include <functional>
#include <limits>

#include "engine/communicator.hpp"
#include "kernels/backend.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

/// What a computation runs on. None of it changes a result, except the back end's rounding.
struct Engine {
  kernels::Backend& backend;
  Communicator& ranks;
  Progress& progress;
  /// What this rank may use. Readings that do not fit are streamed.
  std::size_t memory_bytes = std::numeric_limits<std::size_t>::max();
  /// Asked at every safe point.
  std::function<bool()> stop_requested = {};

  /// Throws Stopped if a stop has been asked for, and passes on another rank's failure.
  void safe_point() const;

  /// The same, for some of the ranks.
  [[nodiscard]] Engine among(Communicator& some) const {
    return {backend, some, progress, memory_bytes, stop_requested};
  }

  /// This rank alone, on the CPU and silent: for small problems that each rank solves for itself.
  static Engine local();
};

}  // namespace slpforge
