// The passes that need only each row's nearest prototype: seeding and votes.
#include "kernels/cuda/tile.cuh"
#include "kernels/draw.hpp"

namespace slpforge::kernels::gpu {
namespace {

__global__ void __launch_bounds__(kThreads) draw_kernel(const Work work, const DeviceProblems problems,
                                                        const std::uint64_t* keys, std::int64_t* tickets) {
  const Task task(work, problems, block_index());
  if (!task.exists) return;
  Tile tile(work, problems, task.problem);
  auto* masses = reinterpret_cast<double*>(tile.extra());  // [tile of the batch][lane]
  for (int index = 0; index < task.run.count; ++index) {
    tile.stage(task.run, index);
    double mass = tile.weights()[Tile::lane()];
    if (problems.clusters > 0) {
      tile.measure(problems.distance.metric);
      mass *= tile.squared_distance(tile.nearest());
    }
    if (Tile::first_cluster() == 0) masses[index * kLanes + Tile::lane()] = mass;
    __syncthreads();
  }
  if (thread_index() >= task.run.count) return;
  const std::int64_t ticket = tile_ticket(masses + thread_index() * kLanes,
                                          work.refs[task.run.first + thread_index()].id, keys[task.problem]);
  atomicMin(reinterpret_cast<unsigned long long*>(tickets + task.problem),
            static_cast<unsigned long long>(ticket));
}

__global__ void __launch_bounds__(kThreads)
    vote_kernel(const Work work, const DeviceProblems problems, std::int32_t* out) {
  const Run run = work.runs[block_index()];
  Tile tile(work, problems, problems.first[run.set]);
  // [cluster][lane]. A lane's counts belong to its first thread.
  auto* counts = reinterpret_cast<std::uint16_t*>(tile.extra()) + Tile::lane();
  const bool owner = Tile::first_cluster() == 0;
  for (int cluster = 0; owner && cluster < problems.clusters; ++cluster) counts[cluster * kLanes] = 0;
  for (int index = 0; index < run.count; ++index) {
    tile.stage(run, index);
    tile.measure(problems.distance.metric);
    const Nearest best = tile.nearest();
    if (owner && tile.weights()[Tile::lane()] > 0.0F && best.cluster < problems.clusters)
      ++counts[best.cluster * kLanes];
    __syncthreads();
  }
  if (!owner) return;
  int winner = -1;
  int most = 0;
  for (int cluster = 0; cluster < problems.clusters; ++cluster) {
    if (counts[cluster * kLanes] <= most) continue;
    most = counts[cluster * kLanes];
    winner = cluster;
  }
  out[std::int64_t{run.segment} * kLanes + Tile::lane()] = winner;
}

}  // namespace

void launch_draw(const Work& work, const DeviceProblems& problems, const std::uint64_t* keys,
                 std::int64_t* tickets) {
  launch(draw_kernel, std::int64_t{work.run_count} * problems.most,
         TileShape(work.slots, problems.clusters).bytes(2 * kBatchRows), work.stream, work, problems, keys,
         tickets);
}

void launch_votes(const Work& work, const DeviceProblems& problems, std::int32_t* out) {
  launch(vote_kernel, work.run_count,
         TileShape(work.slots, problems.clusters).bytes(problems.clusters * kLanes / 2), work.stream, work,
         problems, out);
}

}  // namespace slpforge::kernels::gpu
