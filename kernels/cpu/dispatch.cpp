// Compiles the vector kernels for each Highway target.
#include "kernels/cpu/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/dispatch.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/cpu/clustering-inl.hpp"
#include "kernels/cpu/loads-inl.hpp"
#include "kernels/cpu/scans-inl.hpp"
#include "kernels/cpu/validity-inl.hpp"

namespace slpforge::kernels::cpu::HWY_NAMESPACE {

Kernels kernels_of_target() {
  return {hwy::TargetName(HWY_TARGET),
          factor_exponential,
          fuzzy_batch,
          draw_batch,
          vote_segment,
          cost_segment,
          scan_segment,
          load_day,
          transpose,
          partition_batch,
          covariance_batch,
          central_batch};
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE

#if HWY_ONCE
namespace slpforge::kernels::cpu {

HWY_EXPORT(kernels_of_target);

Kernels best_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_of_target)(); }

}  // namespace slpforge::kernels::cpu
#endif
