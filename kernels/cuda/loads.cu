// Sums of load by customer and by group, for calibration and forecast errors.
#include "kernels/cuda/tile.cuh"

namespace slpforge::kernels::gpu {
namespace {

__global__ void __launch_bounds__(kThreads) means_kernel(const Work work, float* means, float* weights) {
  const Run run = work.runs[block_index()];
  const int lane = thread_index() % kLanes;
  const std::int64_t customer = std::int64_t{run.segment} * kLanes + lane;
  float total = 0.0F;
  for (int slot = thread_index() / kLanes; slot < work.slots; slot += kLaneThreads) {
    float sum = 0.0F;
    float weight = 0.0F;
    for (int position = run.first; position < run.first + run.count; ++position) {
      const TileRef ref = work.refs[position];
      const float reading = readings_of(work, position)[slot * kLanes + lane];
      if (reading != reading) continue;
      const float own = work.weight[ref.lanes * kLanes + lane];
      sum += own * (reading * (ref.factor * work.scale[ref.lanes * kLanes + lane]));
      weight += own;
    }
    means[customer * work.slots + slot] = weight > 0.0F ? sum / weight : nanf("");
    total += weight;
  }
  auto* totals = reinterpret_cast<float*>(shared_memory);
  totals[thread_index()] = total;
  __syncthreads();
  if (thread_index() >= kLanes) return;
  for (int other = 1; other < kLaneThreads; ++other) total += totals[other * kLanes + lane];
  weights[customer] = total / static_cast<float>(work.slots);
}

/// A thread takes one slot of a tile through all lanes, so a warp's atomics go to neighbouring addresses, and
/// neighbouring lanes of one group share theirs.
__global__ void __launch_bounds__(kThreads)
    load_kernel(const Work work, const DeviceLoadQuery query, std::int64_t* out) {
  const Run run = work.runs[block_index()];
  const std::int32_t* groups = query.group + std::int64_t{run.segment} * kLanes;
  const std::int32_t* curves = query.curve + std::int64_t{run.segment} * kLanes;
  const std::int64_t day_size = std::int64_t{2} * query.groups * work.slots + 1;
  for (int at = thread_index(); at < run.count * work.slots; at += kThreads) {
    const int position = run.first + at / work.slots;
    const int slot = at % work.slots;
    const TileRef ref = work.refs[position];
    const float* readings = readings_of(work, position) + slot * kLanes;
    const float* shares = query.curves + std::int64_t{ref.day} * query.curve_count * work.slots + slot;
    std::int64_t* day = out + ref.day * day_size;
    std::int64_t read = 0;
    std::int64_t expected = 0;
    std::int64_t error = 0;
    for (int first = 0; first < kLanes; first += kQuad) {
      const Quad quad = load_quad(readings + first);
#pragma unroll
      for (int l = 0; l < kQuad; ++l) {
        const int lane = first + l;
        const double weight = work.weight[ref.lanes * kLanes + lane];
        if (weight > 0.0 && quad.at[l] == quad.at[l]) {
          const std::int64_t actual = to_fixed(quad.at[l], query.scale);
          const std::int64_t forecast = to_fixed(weight * shares[curves[lane] * work.slots], query.scale);
          read += actual;
          expected += forecast;
          error += forecast > actual ? forecast - actual : actual - forecast;
        }
        if (lane + 1 < kLanes && groups[lane + 1] == groups[lane]) continue;
        add_atomically(day + 2 * groups[lane] * work.slots + slot, read);
        add_atomically(day + (2 * groups[lane] + 1) * work.slots + slot, expected);
        read = expected = 0;
      }
    }
    add_atomically(day + day_size - 1, error);
  }
}

}  // namespace

void launch_customer_means(const Work& work, float* means, float* weights) {
  launch(means_kernel, work.run_count, kThreads * sizeof(float), work.stream, work, means, weights);
}

void launch_load_sums(const Work& work, const DeviceLoadQuery& query, std::int64_t* out) {
  launch(load_kernel, work.run_count, 0, work.stream, work, query, out);
}

}  // namespace slpforge::kernels::gpu
