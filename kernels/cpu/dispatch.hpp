#pragma once

#include <cstdint>

#include "kernels/cpu/workspace.hpp"

namespace slpforge::kernels::cpu {

/// The vector kernels of one Highway target. Each works on one thread.
struct Kernels {
  const char* target;
  bool (*factor_exponential)(const float*, std::size_t, float, float*, float*);
  void (*fuzzy_batch)(const Pass&, const Segment&, SumScales, Workspace&, std::int64_t*);
  void (*draw_batch)(const Pass&, const Segment&, const std::uint64_t*, Workspace&, std::int64_t*);
  void (*vote_segment)(const Pass&, const Segment&, Workspace&, std::int32_t*);
  void (*mean_segment)(const Pass&, const Segment&, Workspace&, float*, float*);
  void (*load_tile)(const Pass&, const TileRef&, const TileRef&, const LoadQuery&, std::size_t, Workspace&,
                    std::int64_t*);
  void (*partition_batch)(const Pass&, const Segment&, Workspace&, std::int64_t*);
  void (*covariance_batch)(const Pass&, const Segment&, SumScales, Workspace&, std::int64_t*);
  void (*central_batch)(const Pass&, const Segment&, const float*, Workspace&, std::int64_t*);
};

/// The kernels of the best target that this processor has.
Kernels best_kernels();

}  // namespace slpforge::kernels::cpu
