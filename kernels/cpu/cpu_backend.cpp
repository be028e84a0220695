// Shares the batches of a pass among OpenMP's threads.
#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>

#include "kernels/backend.hpp"
#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/warp.hpp"
#include "kernels/draw.hpp"
#include "kernels/transpose.hpp"

namespace slpforge::kernels {
namespace {

using cpu::Pass;
using cpu::Workspace;

Workspace& thread_workspace(const Pass& pass) {
  thread_local Workspace work;
  work.reserve(pass.tiles.slots, std::max(pass.problems.clusters, 1));
  return work;
}

/// A thread takes runs of neighbouring tasks, so that the tile which a task fetches ahead is mostly its own.
std::size_t run_length(std::size_t tasks) {
  return std::clamp<std::size_t>(tasks / 16 / omp_get_num_threads(), 1, 64);
}

void prepare_manhattan(Pass& pass) {
  const Problems& problems = pass.problems;
  if (problems.prototypes.empty()) return;
  const auto slots = static_cast<std::size_t>(problems.slots);
  const auto clusters = static_cast<std::size_t>(problems.clusters);
  pass.totals.resize(problems.prototypes.size() / slots);
  pass.half_magnitudes.resize(problems.prototypes.size());
  bool is_negative = false;
#pragma omp parallel for if (pass.totals.size() > 256) reduction(|| : is_negative)
  for (std::size_t row = 0; row < pass.totals.size(); ++row) {
    float* halves = &pass.half_magnitudes[row / clusters * clusters * slots + row % clusters];
    Pass::Totals totals;
    // In the order in which the kernels add, so that their rounding errors mostly cancel.
    for (std::size_t slot = 0; slot < slots; ++slot) {
      const float value = problems.prototypes[row * slots + slot];
      totals = {totals.sum + value, totals.magnitude + std::abs(value)};
      halves[slot * clusters] = std::abs(value) / 2.0F;
      is_negative = is_negative || std::signbit(value);
    }
    pass.totals[row] = totals;
  }
  pass.has_negative_prototypes = is_negative;
}

void sort_lanes(std::span<const std::int32_t> groups, cpu::LanesByGroup& sorted) {
  // A counting sort, with the groups in the order in which they appear.
  thread_local std::vector<std::uint8_t> run_of_group;
  run_of_group.resize(
      std::max<std::size_t>(run_of_group.size(), *std::max_element(groups.begin(), groups.end()) + 1),
      kLanes);
  std::array<std::uint8_t, kLanes> places{};
  std::size_t runs = 0;
  for (const std::int32_t group : groups) {
    if (group < 0) continue;
    const std::size_t run = std::min<std::size_t>(run_of_group[group], runs);
    run_of_group[group] = static_cast<std::uint8_t>(run);
    sorted.groups[run] = group;
    ++places[run];
    runs += run == runs ? 1 : 0;
  }
  sorted.runs = runs;
  std::inclusive_scan(places.begin(), places.begin() + runs, sorted.ends.begin());
  for (std::size_t run = 0; run < runs; ++run) places[run] = sorted.ends[run] - places[run];
  for (std::uint8_t lane = 0; lane < kLanes; ++lane) {
    if (groups[lane] >= 0) sorted.order[places[run_of_group[groups[lane]]]++] = lane;
  }
  for (std::size_t run = 0; run < runs; ++run) run_of_group[sorted.groups[run]] = kLanes;
}

class CpuRows final : public Rows {
 public:
  CpuRows(TileView tiles, const RowList& list) : tiles_(tiles), list_(list), batches_(list.batches()) {}

  void fuzzy_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    const Pass pass = begin(problems);
    reduce_batches(pass, problems.fuzzy_size(), out, [&](const Segment& batch, Workspace& work, auto* sums) {
      kernels_.fuzzy_batch(pass, batch, scales, work, sums);
    });
  }

  void draw(const Problems& problems, std::span<const std::uint64_t> keys,
            std::span<std::int64_t> tickets) override {
    const Pass pass = begin(problems);
    reduce_batches(
        pass, 1, tickets,
        [&](const Segment& batch, Workspace& work, auto* lowest) {
          kernels_.draw_batch(pass, batch, keys.data(), work, lowest);
        },
        kNoTicket, [](std::int64_t a, std::int64_t b) { return std::min(a, b); });
  }

  void votes(const Problems& problems, std::span<std::int32_t> out) override {
    const Pass pass = begin(problems);
    in_parallel(pass, list_.segments.size(), [&](std::size_t index, Workspace& work) {
      kernels_.vote_segment(pass, list_.segments[index], work, &out[index * kLanes]);
    });
  }

  void customer_costs(const Centres& centres, std::span<float> out) override {
    const Pass pass = begin({.distance = {centres.absolute ? Metric::kManhattan : Metric::kEuclidean},
                             .clusters = centres.count,
                             .slots = tiles_.slots,
                             .prototypes = centres.values});
    in_parallel(pass, list_.segments.size(), [&](std::size_t index, Workspace& work) {
      kernels_.cost_segment(pass, list_.segments[index], work, &out[index * centres.count * kLanes]);
    });
  }

  void scan(Scan scan, std::span<const float> table, std::span<float> out) override {
    const Pass pass = begin({});
    const std::size_t size = static_cast<std::size_t>(scan_values(scan, tiles_.slots)) * kLanes;
    in_parallel(pass, list_.segments.size(), [&](std::size_t index, Workspace& work) {
      kernels_.scan_segment(pass, list_.segments[index], scan, table.empty() ? nullptr : table.data(), work,
                            &out[index * size]);
    });
  }

  void load_sums(std::span<const LoadQuery> queries) override {
    if (by_day_.empty()) sort_by_day();
    const Pass pass = begin({});
    const std::size_t segments = list_.segments.size();
    const auto lanes = std::make_unique_for_overwrite<cpu::LanesByGroup[]>(segments * queries.size());
#pragma omp parallel for if (segments > 64)
    for (std::size_t at = 0; at < segments * queries.size(); ++at)
      sort_lanes(queries[at % queries.size()].group.subspan(at / queries.size() * kLanes, kLanes), lanes[at]);
    // A thread takes whole days, so no two write to the same sums.
    in_parallel(pass, by_day_.size(), [&](std::size_t day, Workspace& work) {
      if (!by_day_[day].empty()) kernels_.load_day(pass, by_day_[day], queries, lanes.get(), work);
    });
  }

  void partition_sums(const Problems& problems, std::span<std::int64_t> out) override {
    const Pass pass = begin_unweighted(problems);
    reduce_batches(pass, problems.partition_size(), out,
                   [&](const Segment& batch, Workspace& work, auto* sums) {
                     kernels_.partition_batch(pass, batch, work, sums);
                   });
  }

  void covariance_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    const Pass pass = begin_unweighted(problems);
    reduce_batches(pass, problems.covariance_size(), out,
                   [&](const Segment& batch, Workspace& work, auto* sums) {
                     kernels_.covariance_batch(pass, batch, scales, work, sums);
                   });
  }

  void central_mass(const Problems& problems, std::span<const float> whitening,
                    std::span<std::int64_t> out) override {
    const Pass pass = begin_unweighted(problems);
    reduce_batches(pass, kWideLimbs, out, [&](const Segment& batch, Workspace& work, auto* sums) {
      kernels_.central_batch(pass, batch, whitening.data(), work, sums);
    });
  }

 private:
  void sort_by_day() {
    for (std::size_t index = 0; index < list_.segments.size(); ++index) {
      for (const TileRef& tile : list_.tiles_of(list_.segments[index])) {
        if (tile.day >= std::ssize(by_day_)) by_day_.resize(tile.day + 1);
        by_day_[tile.day].push_back({&tile, index});
      }
    }
  }

  [[nodiscard]] Pass begin(const Problems& problems) const {
    Pass pass{.tiles = tiles_, .list = &list_, .problems = problems};
    if (problems.distance.metric == Metric::kManhattan) prepare_manhattan(pass);
    if (problems.distance.metric != Metric::kExponential || problems.prototypes.empty()) return pass;
    std::vector<float> padded(problems.prototypes.begin(), problems.prototypes.end());
    padded.resize((padded.size() + kLanes - 1) / kLanes * kLanes);
    pass.grown.resize(padded.size());
    pass.shrunk.resize(padded.size());
    if (!kernels_.factor_exponential(padded.data(), padded.size(), problems.distance.scale, pass.grown.data(),
                                     pass.shrunk.data())) {
      pass.grown.clear();
    }
    return pass;
  }

  [[nodiscard]] Pass begin_unweighted(Problems problems) const {
    problems.weighted = false;
    return begin(problems);
  }

  template <class Task>
  static void in_parallel(const Pass& pass, std::size_t count, Task task) {
#pragma omp parallel if (count > 1)
    {
      Workspace& work = thread_workspace(pass);
#pragma omp for schedule(dynamic, run_length(count)) nowait
      for (std::size_t index = 0; index < count; ++index) task(index, work);
    }
  }

  /// Runs `task` on each batch whose set has problems. A thread keeps results of its own for the set that it
  /// is in, `size` integers a problem, and joins them to `out` when it leaves that set.
  template <class Task, class Join = std::plus<>>
  void reduce_batches(const Pass& pass, std::size_t size, std::span<std::int64_t> out, Task task,
                      std::int64_t identity = 0, Join join = {}) const {
    const std::span<const std::int32_t> first = pass.problems.first;
    std::vector<const Segment*> batches;
    for (const Segment& batch : batches_) {
      if (first[batch.set + 1] > first[batch.set]) batches.push_back(&batch);
    }
#pragma omp parallel if (batches.size() > 1)
    {
      Workspace& work = thread_workspace(pass);
      std::vector<std::int64_t> own;
      int set = -1;
      const auto hand_over = [&] {
        if (own.empty()) return;
        std::int64_t* shared = &out[first[set] * size];
#pragma omp critical(slpforge_join_sums)
        std::transform(own.begin(), own.end(), shared, shared, join);
      };
#pragma omp for schedule(dynamic, run_length(batches.size())) nowait
      for (const Segment* batch : batches) {
        if (batch->set != set) {
          hand_over();
          set = batch->set;
          own.assign((first[set + 1] - first[set]) * size, identity);
        }
        task(*batch, work, own.data());
      }
      hand_over();
    }
  }

  TileView tiles_;
  const RowList& list_;
  std::vector<Segment> batches_;
  std::vector<std::vector<cpu::PlacedTile>> by_day_;
  cpu::Kernels kernels_ = cpu::best_kernels();
};

class CpuBackend final : public Backend {
 public:
  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] std::string detail() const override { return cpu::best_kernels().target; }
  void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) override {
    cpu::warp_distances(rows, query, out);
  }
  std::unique_ptr<Readings> hold(TileView tiles) override {
    return std::make_unique<HostReadings<CpuRows>>(tiles);
  }
};

}  // namespace

void transpose(const float* from, std::size_t rows, std::size_t columns, float* to, std::size_t pitch) {
  cpu::best_kernels().transpose(from, rows, columns, to, pitch);
}

std::unique_ptr<Backend> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace slpforge::kernels
