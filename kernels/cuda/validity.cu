// The sums behind the validity indices.
#include "kernels/cuda/tile.cuh"
#include "kernels/partition_terms.hpp"

namespace slpforge::kernels::gpu {
namespace {

/// 1 - a/b for a row's least and second least distance. It is the same in the four threads of a lane.
__device__ float uniqueness(const Tile& tile, const Nearest& best, Metric metric) {
  float second = FLT_MAX;
  for (int cluster = Tile::first_cluster(); cluster < tile.shape().clusters; cluster += kLaneThreads) {
    if (cluster != best.cluster) second = fminf(second, tile.table()[cluster * kRow + Tile::lane()]);
  }
  for (int step = 1; step < kLaneThreads; step *= 2)
    second = fminf(second, __shfl_xor_sync(kWholeWarp, second, step));
  if (tile.shape().clusters < 2 || second == 0.0F) return 0.0F;
  return 1.0F - (metric == Metric::kEuclidean ? sqrtf(best.distance / second) : best.distance / second);
}

__global__ void __launch_bounds__(kThreads)
    partition_kernel(const Work work, const DeviceProblems problems, std::int64_t* out) {
  const Task task(work, problems, block_index());
  if (!task.exists) return;
  Tile tile(work, problems, task.problem);
  float* memberships = tile.extra();
  std::int64_t* own = out + std::int64_t{task.problem} * (kPartitionTerms + problems.clusters) * kWideLimbs;
  double terms[kPartitionTerms] = {};
  for (int index = 0; index < task.run.count; ++index) {
    tile.stage(task.run, index);
    tile.measure(problems.distance.metric);
    const Nearest best = tile.nearest();
    const float counts = tile.weights()[Tile::lane()];
    terms[kRowCount] += counts / kLaneThreads;
    terms[kUniqueness] += counts * uniqueness(tile, best, problems.distance.metric) / kLaneThreads;
    tile.weigh(best, memberships);
    __syncthreads();
    for (int cluster = thread_index(); cluster < problems.clusters; cluster += kThreads) {
      float mass = 0.0F;
      for (int lane = 0; lane < kLanes; ++lane) mass += tile.table()[cluster * kRow + lane];
      add_wide_atomically(mass, own + (kPartitionTerms + cluster) * kWideLimbs);
    }
    __syncthreads();
    tile.measure(Metric::kEuclidean);  // Xie and Beni's compactness is Euclidean under every metric.
    static_cast<void>(tile.nearest());
    for (int cluster = Tile::first_cluster(); cluster < problems.clusters; cluster += kLaneThreads) {
      const int at = cluster * kRow + Tile::lane();
      const float square = counts * memberships[at] * memberships[at];
      terms[kSquaredMemberships] += square;
      terms[kCompactness] += square * tile.corrections()[Tile::lane()] * tile.table()[at];
    }
    __syncthreads();
  }
#pragma unroll
  for (int term = 0; term < kPartitionTerms; ++term)
    add_from_all_threads(terms[term], own + term * kWideLimbs);
}

/// A block for each tile of each batch.
__global__ void __launch_bounds__(kThreads)
    slab_kernel(const Work work, const DeviceProblems problems, int problem, const Slab slab) {
  const int batch = block_index() / kBatchTiles;
  const int index = block_index() % kBatchTiles;
  if (index >= work.runs[batch].count) return;
  Tile tile(work, problems, problem);
  tile.stage(work.runs[batch], index);
  tile.measure(problems.distance.metric);
  tile.weigh(tile.nearest(), tile.extra());
  __syncthreads();
  const int lane = thread_index() % kLanes;
  const int row = index * kLanes + lane;
  for (int slot = thread_index() / kLanes; slot < work.slots; slot += kLaneThreads) {
    slab.values[(batch * work.slots + slot) * kBatchRows + row] = tile.values()[slot * kRow + lane];
  }
  for (int cluster = thread_index() / kLanes; cluster < problems.clusters; cluster += kLaneThreads) {
    const int at = (batch * problems.clusters + cluster) * kBatchRows + row;
    slab.weights[at] = tile.table()[cluster * kRow + lane];
    slab.memberships[at] = tile.weights()[lane] * tile.extra()[cluster * kRow + lane];
  }
  if (thread_index() < kLanes) slab.corrections[batch * kBatchRows + row] = tile.corrections()[lane];
}

/// A block for each batch.
__global__ void __launch_bounds__(kThreads)
    operands_kernel(const Slab slab, int slots, int clusters, int cluster, const float* prototype,
                    float* left, float* right) {
  const int batch = block_index();
  const int size = slots * kBatchRows;
  for (int own = thread_index(); own < size; own += kThreads) {
    const int at = batch * size + own;
    const float weight = slab.weights[(batch * clusters + cluster) * kBatchRows + own % kBatchRows];
    const float present = presence(slab.values[at]);
    const float residual = slab.values[at] - prototype[own / kBatchRows] * present;
    right[at] = residual;
    left[at] = residual * weight;
    right[slab.batches * size + at] = present;
    left[slab.batches * size + at] = present * weight;
  }
}

__global__ void __launch_bounds__(kThreads)
    add_matrices_kernel(const float* matrices, int count, int size, double scale, std::int64_t* out) {
  const int at = block_index() * kThreads + thread_index();
  if (at >= size) return;
  std::int64_t sum = 0;
  for (int matrix = 0; matrix < count; ++matrix) sum += to_fixed(matrices[matrix * size + at], scale);
  out[at] += sum;
}

std::size_t bytes_with_memberships(const Work& work, const DeviceProblems& problems) {
  return TileShape(work.slots, problems.clusters).bytes(problems.clusters * kRow);
}

}  // namespace

void launch_partition_sums(const Work& work, const DeviceProblems& problems, std::int64_t* out) {
  launch(partition_kernel, std::int64_t{work.run_count} * problems.most,
         bytes_with_memberships(work, problems), work.stream, work, problems, out);
}

void launch_fill_slab(const Work& work, const DeviceProblems& problems, int problem, const Slab& slab) {
  const auto clear = [&](float* values, int rows) {
    check(cudaMemsetAsync(values, 0, sizeof(float) * slab.batches * rows * kBatchRows, work.stream),
          "clearing memory");
  };
  clear(slab.values, work.slots);
  clear(slab.weights, problems.clusters);
  clear(slab.memberships, problems.clusters);
  clear(slab.corrections, 1);
  launch(slab_kernel, work.run_count * kBatchTiles, bytes_with_memberships(work, problems), work.stream, work,
         problems, problem, slab);
}

void launch_operands(const Slab& slab, int slots, int clusters, int cluster, const float* prototype,
                     float* left, float* right, cudaStream_t stream) {
  launch(operands_kernel, slab.batches, 0, stream, slab, slots, clusters, cluster, prototype, left, right);
}

void launch_add_matrices(const float* matrices, int count, int size, double scale, std::int64_t* out,
                         cudaStream_t stream) {
  launch(add_matrices_kernel, blocks_of(size, kThreads), 0, stream, matrices, count, size, scale, out);
}

}  // namespace slpforge::kernels::gpu
