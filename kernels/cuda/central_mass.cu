// A reduction by Thrust, whose headers are too heavy for the other files.
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/transform_reduce.h>

#include "kernels/cuda/launches.hpp"
#include "kernels/fixed_point.hpp"

namespace slpforge::kernels::gpu {
namespace {

/// Memberships are summed as integers, so that the order of the reduction does not matter.
constexpr double kMembershipScale = 0x1p32;

struct CentralMembership {
  Slab slab;
  int slots;
  int clusters;
  int cluster;
  const float* whitened;

  SLPFORGE_ANYWHERE std::int64_t operator()(int index) const {
    const int batch = index / kBatchRows;
    const int row = index % kBatchRows;
    float radius = 0.0F;
    for (int slot = 0; slot < slots; ++slot) {
      const float along = whitened[(batch * slots + slot) * kBatchRows + row];
      radius += along * along;
    }
    const float membership = slab.memberships[(batch * clusters + cluster) * kBatchRows + row];
    return radius * slab.corrections[index] < 1.0F ? to_fixed(membership, kMembershipScale) : 0;
  }
};

struct Add {
  SLPFORGE_ANYWHERE std::int64_t operator()(std::int64_t a, std::int64_t b) const { return a + b; }
};

}  // namespace

double sum_central(const Slab& slab, int slots, int clusters, int cluster, const float* whitened,
                   cudaStream_t stream) {
  const thrust::counting_iterator<int> rows(0);
  const std::int64_t sum = thrust::transform_reduce(
      thrust::cuda::par.on(stream), rows, rows + slab.batches * kBatchRows,
      CentralMembership{slab, slots, clusters, cluster, whitened}, std::int64_t{0}, Add{});
  return static_cast<double>(sum) / kMembershipScale;
}

}  // namespace slpforge::kernels::gpu
