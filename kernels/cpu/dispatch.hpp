#pragma once

#include <cstdint>
#include <span>

#include "kernels/cpu/workspace.hpp"

namespace slpforge::kernels::cpu {

/// The vector kernels of one Highway target. Each works on one thread.
struct Kernels {
  const char* target;
  bool (*factor_exponential)(const float*, std::size_t, float, float*, float*);
  void (*fuzzy_batch)(const Pass&, const Segment&, SumScales, Workspace&, std::int64_t*);
  void (*draw_batch)(const Pass&, const Segment&, const std::uint64_t*, Workspace&, std::int64_t*);
  void (*vote_segment)(const Pass&, const Segment&, Workspace&, std::int32_t*);
  void (*cost_segment)(const Pass&, const Segment&, Workspace&, float*);
  void (*scan_segment)(const Pass&, const Segment&, Scan, const float*, Workspace&, float*);
  void (*load_day)(const Pass&, std::span<const PlacedTile>, std::span<const LoadQuery>, const LanesByGroup*,
                   Workspace&);
  void (*transpose)(const float*, std::size_t, std::size_t, float*, std::size_t);
  void (*partition_batch)(const Pass&, const Segment&, Workspace&, std::int64_t*);
  void (*covariance_batch)(const Pass&, const Segment&, SumScales, Workspace&, std::int64_t*);
  void (*central_batch)(const Pass&, const Segment&, const float*, Workspace&, std::int64_t*);
};

/// The kernels of the best target that this processor has.
Kernels best_kernels();

}  // namespace slpforge::kernels::cpu
