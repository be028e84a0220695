#include "kernels/cuda/device_rows.hpp"

#include <algorithm>

namespace slpforge::kernels::gpu {
namespace {

/// Every product has this many batches, as cuBLAS may choose its algorithm, and so its rounding, by their
/// number.
constexpr int kSlabBatches = 16;

class DeviceRows final : public Rows {
 public:
  DeviceRows(Device& device, TileView tiles, const float* resident, const RowList& list)
      : device_(device), slots_(tiles.slots), list_(device, tiles, resident, list) {}

  void fuzzy_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    const DeviceProblems packed = upload(problems, problems.weighted);
    add_sums(out, [&](const Work& work, std::int64_t* sums) {
      launch_fuzzy_sums(work, packed, scales.values, scales.weights, sums);
    });
  }

  void draw(const Problems& problems, std::span<const std::uint64_t> keys,
            std::span<std::int64_t> tickets) override {
    const DeviceProblems packed = upload(problems, problems.weighted);
    const std::uint64_t* device_keys = device_.inputs[2].upload(keys, stream());
    std::int64_t* lowest = device_.output.upload(tickets, stream());
    run(DeviceList::Runs::kBatches,
        [&](const Work& work) { launch_draw(work, packed, device_keys, lowest); });
    device_.output.download(tickets, stream());
  }

  void votes(const Problems& problems, std::span<std::int32_t> out) override {
    const DeviceProblems packed = upload(problems, problems.weighted);
    auto* votes = device_.output.reserve<std::int32_t>(out.size());
    run(DeviceList::Runs::kSegments, [&](const Work& work) { launch_votes(work, packed, votes); });
    device_.output.download(out, stream());
  }

  void customer_costs(const Centres& centres, std::span<float> out) override {
    const DeviceProblems packed =
        upload({.distance = {centres.absolute ? Metric::kManhattan : Metric::kEuclidean},
                .clusters = centres.count,
                .prototypes = centres.values},
               true);
    auto* costs = device_.output.reserve<float>(out.size());
    run(DeviceList::Runs::kSegments, [&](const Work& work) { launch_customer_costs(work, packed, costs); });
    device_.output.download(out, stream());
  }

  void scan(Scan scan, std::span<const float> table, std::span<float> out) override {
    const float* device_table = table.empty() ? nullptr : device_.inputs[2].upload(table, stream());
    auto* values = device_.output.reserve<float>(out.size());
    run(DeviceList::Runs::kSegments,
        [&](const Work& work) { launch_scan(work, scan, device_table, values); });
    device_.output.download(out, stream());
  }

  void load_sums(std::span<const LoadQuery> queries) override {
    device_.queries.resize(std::max(device_.queries.size(), queries.size()));
    std::vector<DeviceLoadQuery> packed;
    for (const LoadQuery& query : queries) {
      Device::QueryMemory& memory = device_.queries[packed.size()];
      packed.push_back({query.groups, memory.group.upload(query.group, stream()),
                        query.weight.empty() ? nullptr : memory.weight.upload(query.weight, stream()),
                        query.power, query.curve_count, memory.curves.upload(query.curves, stream()),
                        memory.curve.upload(query.curve, stream()), query.scales.values, query.scales.weights,
                        memory.sums.upload(query.sums, stream())});
    }
    list_.for_each_piece(DeviceList::Runs::kSegments, [&](const Work& work, std::span<const Run> runs) {
      int longest = 0;
      for (const Run& one : runs) longest = std::max(longest, one.count);
      for (const DeviceLoadQuery& query : packed) launch_load_sums(work, query, longest);
    });
    for (std::size_t index = 0; index < queries.size(); ++index)
      device_.queries[index].sums.download(queries[index].sums, stream());
  }

  void partition_sums(const Problems& problems, std::span<std::int64_t> out) override {
    const DeviceProblems packed = upload(problems, false);
    add_sums(out, [&](const Work& work, std::int64_t* sums) { launch_partition_sums(work, packed, sums); });
  }

  void covariance_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    const int square = slots_ * slots_;
    auto* sums = device_.output.zeros<std::int64_t>(out.size(), stream());
    auto* products = device_.scratch[6].reserve<float>(std::size_t{2} * kSlabBatches * square);
    for_each_cluster(problems, [&](const Operands& operands, int problem, int cluster, cudaStream_t on) {
      std::int64_t* own =
          sums + problem * problems.covariance_size() + static_cast<std::size_t>(cluster) * square;
      blas().multiply_by_transpose(operands.left, operands.right, slots_, kBatchRows, 2 * kSlabBatches,
                                   products, on);
      launch_add_matrices(products, kSlabBatches, square, scales.values, own, on);
      launch_add_matrices(products + kSlabBatches * square, kSlabBatches, square, scales.weights,
                          own + problems.covariance_size() / 2, on);
    });
    add_downloaded(out);
  }

  void central_mass(const Problems& problems, std::span<const float> whitening,
                    std::span<std::int64_t> out) override {
    blas();  // Before the copy, as in for_each_cluster().
    const float* matrices = device_.inputs[2].upload(whitening, stream());
    for_each_cluster(problems, [&](const Operands& operands, int problem, int cluster, cudaStream_t on) {
      const float* matrix =
          matrices + (static_cast<std::size_t>(problem) * problems.clusters + cluster) * slots_ * slots_;
      blas().transform(matrix, operands.right, {slots_, slots_, kBatchRows}, kSlabBatches, operands.left, on);
      add_wide(sum_central(operands.slab, slots_, problems.clusters, cluster, operands.left, on),
               &out[static_cast<std::size_t>(problem) * kWideLimbs]);
    });
  }

 private:
  struct Operands {
    Slab slab;
    float* left;
    float* right;
  };

  [[nodiscard]] const Stream& stream() const { return device_.stream(); }
  Blas& blas() { return device_.blas ? *device_.blas : device_.blas.emplace(); }

  DeviceProblems upload(const Problems& problems, bool weighted) {
    int most = 0;
    for (std::size_t set = 0; set + 1 < problems.first.size(); ++set)
      most = std::max(most, problems.first[set + 1] - problems.first[set]);
    return {problems.distance,
            problems.fuzzifier,
            weighted,
            problems.clusters,
            device_.inputs[0].upload(problems.prototypes, stream()),
            device_.inputs[1].upload(problems.first, stream()),
            most};
  }

  template <class Launch>
  void run(DeviceList::Runs kind, Launch launch) const {
    list_.for_each_piece(kind, [&](const Work& work, std::span<const Run> /*runs*/) { launch(work); });
  }

  template <class Launch>
  void add_sums(std::span<std::int64_t> out, Launch launch) {
    auto* sums = device_.output.zeros<std::int64_t>(out.size(), stream());
    run(DeviceList::Runs::kBatches, [&](const Work& work) { launch(work, sums); });
    add_downloaded(out);
  }

  void add_downloaded(std::span<std::int64_t> out) {
    std::vector<std::int64_t> sums(out.size());
    device_.output.download(sums, stream());
    std::transform(out.begin(), out.end(), sums.begin(), out.begin(), std::plus<>());
  }

  /// Calls `visit(operands, problem, cluster, stream)` for each slab of rows and each cluster that sees them.
  template <class Visit>
  void for_each_cluster(const Problems& problems, Visit visit) {
    blas();  // Loading it can fail, and must do so before any copy is under way.
    const DeviceProblems packed = upload(problems, false);
    const auto room = [&](std::size_t index, int rows) {
      return device_.scratch[index].reserve<float>(std::size_t{kSlabBatches} * kBatchRows * rows);
    };
    const Operands operands{
        {kSlabBatches, room(0, slots_), room(1, problems.clusters), room(2, problems.clusters), room(3, 1)},
        room(4, 2 * slots_),
        room(5, 2 * slots_)};
    list_.for_each_piece(DeviceList::Runs::kBatches, [&](Work work, std::span<const Run> runs) {
      while (!runs.empty()) {
        const int set = runs[0].set;
        work.run_count = 0;
        while (work.run_count < std::min<int>(kSlabBatches, static_cast<int>(runs.size())) &&
               runs[work.run_count].set == set)
          ++work.run_count;
        for (int problem = problems.first[set]; problem < problems.first[set + 1]; ++problem) {
          launch_fill_slab(work, packed, problem, operands.slab);
          for (int cluster = 0; cluster < problems.clusters; ++cluster) {
            const float* prototype =
                packed.prototypes + problem * problems.values() + static_cast<std::size_t>(cluster) * slots_;
            launch_operands(operands.slab, slots_, problems.clusters, cluster, prototype, operands.left,
                            operands.right, work.stream);
            visit(operands, problem, cluster, work.stream);
          }
        }
        work.runs += work.run_count;
        runs = runs.subspan(work.run_count);
      }
      // The other stream will use the same slab.
      check(cudaStreamSynchronize(work.stream), "running a kernel");
    });
  }

  Device& device_;
  int slots_;
  DeviceList list_;
};

}  // namespace

std::unique_ptr<Rows> make_device_rows(Device& device, TileView tiles, const float* resident,
                                       const RowList& list) {
  return std::make_unique<DeviceRows>(device, tiles, resident, list);
}

}  // namespace slpforge::kernels::gpu
