#pragma once

#include <cstddef>
#include <cstdint>

#include "derive/recipe.hpp"
#include "kernels/backend.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// How a derivation is laid out on ranks.
struct Plan {
  /// Each group of ranks shards all readings among its ranks, and takes cells of its own.
  int rank_groups = 1;
  /// Of the rank that has most.
  int blocks = 0;
  /// What that rank needs beside its readings.
  std::size_t working_bytes = 0;
  bool streamed = false;
  std::size_t peak_bytes = 0;
};

/// Upper estimates of the memory that a rank with `blocks` blocks needs beside its readings: to score a
/// model, and to derive one.
std::size_t scoring_bytes(const Layout& layout, int blocks);
std::size_t working_bytes(const Layout& layout, const Recipe& recipe, int blocks, int threads);

struct PlanRequest {
  int ranks = 1;
  int threads = 1;
  std::size_t memory_bytes = 0;
  /// Cells still to compute.
  std::size_t cells = 1;
  /// 0 to choose.
  int rank_groups = 0;
};

/// Sharding is even and shares all of the work, so ranks form several groups only when shards would be too
/// thin to outweigh an iteration's all-reduce, and the readings fit in a group.
Plan plan_derivation(const Layout& layout, const Recipe& recipe, const PlanRequest& request);

/// A rough time for a whole derivation, from a few milliseconds of the back end and one block of the source.
/// It assumes 40 iterations a clustering, and leaves out the network.
double estimate_seconds(const Source& source, const Recipe& recipe, const Plan& plan,
                        kernels::Backend& backend);

}  // namespace slpforge
