// Sums of load by group, for calibration and forecast errors.
//
// A block takes one day of many segments. It reads each tile into shared memory, 32 neighbouring values to a
// warp, and keeps the groups' sums there. Every sum belongs to one thread, so the only atomics are those that
// hand the block's sums over.
#include "kernels/cuda/tile.cuh"

namespace slpforge::kernels::gpu {
namespace {

constexpr int kRunsToABlock = 32;
/// More slots or groups are shared among blocks. These fill the 64 KB of sm_75.
constexpr int kSlotsToABlock = 48;
constexpr int kGroupsToABlock = 64;
/// The padding puts a lane's slots in different banks.
constexpr int kLoadRow = kLanes + 1;

struct LoadShape {
  int slot_windows;
  int group_windows;
  int slots;
  int groups;

  SLPFORGE_ANYWHERE LoadShape(int all_slots, int all_groups)
      : slot_windows(blocks_of(all_slots, kSlotsToABlock)),
        group_windows(blocks_of(all_groups, kGroupsToABlock)),
        slots(blocks_of(all_slots, slot_windows)),
        groups(blocks_of(all_groups, group_windows)) {}

  [[nodiscard]] SLPFORGE_ANYWHERE int sums() const { return 2 * groups * slots; }
  [[nodiscard]] std::size_t bytes() const {
    return sums() * sizeof(std::int64_t) + (slots * kLoadRow + 3 * kLanes) * sizeof(float);
  }
};

/// A power of two as two floats, as one may not hold it. Many GPUs are slow with doubles.
struct FloatScale {
  float first;
  float second;

  explicit FloatScale(double scale) {
    const int exponent = std::ilogb(scale);
    first = std::ldexp(1.0F, exponent / 2);
    second = std::ldexp(1.0F, exponent - exponent / 2);
  }
  [[nodiscard]] __device__ std::int64_t fixed(float value) const { return llrintf(value * first * second); }
};

class DaySums {
 public:
  __device__ DaySums(const Work& work, const DeviceLoadQuery& query, const LoadShape& shape, int window)
      : work_(work),
        query_(query),
        shape_(shape),
        first_slot_(window % shape.slot_windows * shape.slots),
        first_group_(window / shape.slot_windows * shape.groups),
        slots_(min(shape.slots, work.slots - first_slot_)),
        slot_(thread_index() % shape.slots),
        part_(thread_index() / shape.slots),
        parts_(kThreads / shape.slots),
        sums_(reinterpret_cast<std::int64_t*>(shared_memory)),
        values_(reinterpret_cast<float*>(sums_ + shape.sums())),
        weights_(values_ + shape.slots * kLoadRow),
        groups_(reinterpret_cast<std::int32_t*>(weights_ + kLanes)) {
    for_each_own_group(
        [](int /*group*/, std::int64_t& read, std::int64_t& expected) { read = expected = 0; });
  }

  __device__ void stage(int position, int segment) const {
    const float* readings = readings_of(work_, position) + first_slot_ * kLanes;
    for (int at = thread_index(); at < slots_ * kLanes; at += kThreads)
      values_[at / kLanes * kLoadRow + at % kLanes] = readings[at];
    const int lane = thread_index();
    if (lane >= kLanes) return;
    const std::int64_t place = std::int64_t{segment} * kLanes + lane;
    const int group = query_.group[place] - first_group_;
    weights_[lane] =
        (query_.weight != nullptr ? query_.weight : work_.weight)[work_.refs[position].lanes * kLanes + lane];
    const bool counts = weights_[lane] != 0.0F && group >= 0 && group < shape_.groups;
    // With the part that owns it in the low bits.
    groups_[lane] = counts ? group * kThreads + group % parts_ : -1;
    groups_[kLanes + lane] = query_.curve_count > 0 ? query_.curve[place] : 0;
  }

  __device__ void add(int day, FloatScale of_readings, FloatScale of_expectations) {
    if (!has_work()) return;
    const std::int64_t curves = std::int64_t{day} * query_.curve_count * work_.slots + first_slot_ + slot_;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (groups_[lane] % kThreads != part_) continue;
      const float x = values_[slot_ * kLoadRow + lane];
      if (x != x) continue;
      float term = query_.power == 0 ? x : weights_[lane] * x;
      for (int power = 1; power < query_.power; ++power) term *= x;
      float expected = weights_[lane];
      if (query_.curve_count > 0) {
        expected *= query_.curves[curves + groups_[kLanes + lane] * work_.slots];
        error_ += of_expectations.fixed(fabsf(expected - x));
      }
      std::int64_t* own = sums_ + 2 * (groups_[lane] / kThreads) * shape_.slots + slot_;
      own[0] += of_readings.fixed(term);
      own[shape_.slots] += of_expectations.fixed(expected);
    }
  }

  __device__ void hand_over(int day) {
    const std::int64_t day_size = std::int64_t{2} * query_.groups * work_.slots + 1;
    std::int64_t* out = query_.sums + day * day_size;
    for_each_own_group([&](int group, std::int64_t& read, std::int64_t& expected) {
      std::int64_t* own = out + std::int64_t{2} * (first_group_ + group) * work_.slots + first_slot_ + slot_;
      add_atomically(own, read);
      add_atomically(own + work_.slots, expected);
      read = expected = 0;
    });
    for (int step = kWarp / 2; step > 0 && query_.curve_count > 0; step /= 2)
      error_ += __shfl_xor_sync(kWholeWarp, error_, step);
    if (thread_index() % kWarp == 0) add_atomically(out + day_size - 1, error_);
    error_ = 0;
  }

 private:
  [[nodiscard]] __device__ bool has_work() const { return part_ < parts_ && slot_ < slots_; }

  template <class Visit>
  __device__ void for_each_own_group(Visit visit) const {
    const int groups = has_work() ? min(shape_.groups, query_.groups - first_group_) : 0;
    for (int group = part_; group < groups; group += parts_)
      visit(group, sums_[2 * group * shape_.slots + slot_], sums_[(2 * group + 1) * shape_.slots + slot_]);
  }

  const Work& work_;
  const DeviceLoadQuery& query_;
  const LoadShape& shape_;
  int first_slot_;
  int first_group_;
  int slots_;
  /// A thread has one slot of every parts_-th group.
  int slot_;
  int part_;
  int parts_;
  std::int64_t* sums_;  ///< [group][readings, expectations][slot]
  float* values_;       ///< [slot][kLoadRow]
  float* weights_;
  std::int32_t* groups_;  ///< By lane, and then the curves.
  std::int64_t error_ = 0;
};

__global__ void __launch_bounds__(kThreads)
    load_kernel(const Work work, const DeviceLoadQuery query, int longest, FloatScale of_readings,
                FloatScale of_expectations) {
  const LoadShape shape(work.slots, query.groups);
  const int windows = shape.slot_windows * shape.group_windows;
  const int place = block_index() / windows % longest;
  const int first = block_index() / windows / longest * kRunsToABlock;
  DaySums sums(work, query, shape, block_index() % windows);
  int day = -1;
  for (int index = first; index < min(first + kRunsToABlock, work.run_count); ++index) {
    const Run run = work.runs[index];
    if (place >= run.count) continue;
    // The segments of one set have the same days in the same places.
    const int own_day = work.refs[run.first + place].day;
    if (day >= 0 && own_day != day) sums.hand_over(day);
    day = own_day;
    sums.stage(run.first + place, run.segment);
    __syncthreads();
    sums.add(day, of_readings, of_expectations);
    __syncthreads();
  }
  if (day >= 0) sums.hand_over(day);
}

}  // namespace

void launch_load_sums(const Work& work, const DeviceLoadQuery& query, int longest) {
  const LoadShape shape(work.slots, query.groups);
  launch(load_kernel,
         std::int64_t{blocks_of(work.run_count, kRunsToABlock)} * longest * shape.slot_windows *
             shape.group_windows,
         shape.bytes(), work.stream, work, query, longest, FloatScale(query.value_scale),
         FloatScale(query.weight_scale));
}

}  // namespace slpforge::kernels::gpu
