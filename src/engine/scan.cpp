#include "engine/scan.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "base/parallel.hpp"
#include "kernels/transpose.hpp"

namespace slpforge {
namespace {

/// Customers whose results share a cache line.
constexpr int kLineLanes = 16;

/// One request, on a few blocks at a time.
class Scanner {
 public:
  Scanner(const Panel& panel, const ScanRequest& request)
      : request_(request), values_(kernels::scan_values(request.scan, panel.slots())) {
    for (const std::vector<int>& layers : request.sets) {
      for (const int layer : layers)
        years_.push_back(
            request.scaling != nullptr ? request.scaling->weight.row_of(panel.layout().date_of(layer)) : 0);
    }
  }

  [[nodiscard]] std::size_t block_size() const { return request_.sets.size() * values_ * kLanes; }
  [[nodiscard]] Scanned result(std::size_t block) const {
    return {results_.values().data() + block * block_size(), values_};
  }

  /// Writes the results of kLineLanes customers as [customer][set, value], and returns those of the first.
  Scanned turn(std::size_t block, int first_lane, std::vector<float>& rows) const {
    constexpr std::size_t kValuesAtOnce = 128;
    const std::size_t count = block_size() / kLanes;
    rows.resize(count * kLineLanes);
    std::array<float, kValuesAtOnce * kLineLanes> lines;
    for (std::size_t first = 0; first < count; first += kValuesAtOnce) {
      const std::size_t size = std::min(kValuesAtOnce, count - first);
      for (std::size_t at = 0; at < size; ++at)
        std::memcpy(&lines[at * kLineLanes], result(block).first + (first + at) * kLanes + first_lane,
                    kLineLanes * sizeof(float));
      kernels::transpose(lines.data(), size, kLineLanes, &rows[first], count);
    }
    return {rows.data(), values_, 1};
  }

  void run(kernels::Readings& readings, const Chunk& chunk, int first, int blocks) {
    list_tiles(chunk, first, blocks);
    if (results_.values().size() < blocks * block_size()) results_ = TileMemory(blocks * block_size());
    readings.select(list_)->scan(request_.scan, request_.table,
                                 results_.values().first(blocks * block_size()));
  }

 private:
  void list_tiles(const Chunk& chunk, int first, int blocks) {
    const Scaling* scaling = request_.scaling;
    list_.tiles.clear();
    list_.segments.clear();
    list_.scale = scaling != nullptr ? scaling->scale.table(first, blocks) : std::vector(kLanes, 1.0F);
    list_.weight = scaling != nullptr ? scaling->weight.table(first, blocks) : list_.scale;
    for (int block = 0; block < blocks; ++block) {
      const int first_row = scaling != nullptr ? block * scaling->weight.years() : 0;
      int day = 0;
      for (const std::vector<int>& layers : request_.sets) {
        list_.segments.push_back({static_cast<int>(list_.tiles.size()), static_cast<int>(layers.size()), 0});
        for (const int layer : layers) {
          list_.tiles.push_back({chunk.index(first + block, layer), 0, day, first_row + years_[day],
                                 scaling != nullptr ? scaling->factor[layer] : 1.0F});
          ++day;
        }
      }
    }
  }

  const ScanRequest& request_;
  std::size_t values_;
  /// For each day, the row of its year.
  std::vector<int> years_;
  kernels::RowList list_;
  TileMemory results_;
};

/// Calls `visit(first block, blocks, scanners)` when these have their results.
template <class Visit>
void scan_in_pieces(const Panel& panel, std::span<const ScanRequest> requests, Visit visit) {
  std::vector<Scanner> scanners;
  std::size_t bytes = 1;
  for (const ScanRequest& request : requests)
    bytes += scanners.emplace_back(panel, request).block_size() * sizeof(float);
  // The list of tiles takes memory too.
  bytes += panel.layout().layers() * sizeof(kernels::TileRef) * 2;
  const auto most = static_cast<int>(std::max<std::size_t>(scan_bytes(omp_get_max_threads()) / bytes, 1));
  panel.for_each_chunk([&](const Chunk& chunk) {
    const std::unique_ptr<kernels::Readings> streamed =
        panel.resident() == nullptr ? panel.engine().backend.hold(chunk.tiles) : nullptr;
    for (int first = chunk.first_block; first < chunk.end_block(); first += most) {
      const int blocks = std::min(most, chunk.end_block() - first);
      for (Scanner& scanner : scanners)
        scanner.run(streamed ? *streamed : *panel.resident(), chunk, first, blocks);
      visit(first, blocks, scanners);
    }
  });
}

}  // namespace

std::size_t scan_bytes(int threads) { return (std::size_t{4} << 20U) * threads; }

std::vector<std::vector<int>> each_alone(std::span<const int> layers) {
  std::vector<std::vector<int>> sets;
  for (const int layer : layers) sets.push_back({layer});
  return sets;
}

void scan_blocks(const Panel& panel, std::span<const ScanRequest> requests, const ScanVisitor& visit) {
  scan_in_pieces(panel, requests, [&](int first, int blocks, const std::vector<Scanner>& scanners) {
    for_each_in_parallel(blocks, [&](std::size_t block) {
      std::vector<Scanned> results;
      for (const Scanner& scanner : scanners) results.push_back(scanner.result(block));
      visit(first + static_cast<int>(block), results);
    });
  });
}

void scan_customers(const Panel& panel, std::span<const ScanRequest> requests, const ScanVisitor& visit,
                    const std::function<void(int)>& before_block) {
  scan_in_pieces(panel, requests, [&](int first, int blocks, const std::vector<Scanner>& scanners) {
    const int count = std::min(blocks * kLanes, panel.end_customer() - first * kLanes);
    const int step = before_block ? 1 : blocks;
    for (int block = 0; block < blocks; block += step) {
      if (before_block) before_block(first + block);
      for_each_in_parallel(step * kLanes / kLineLanes, [&](std::size_t line) {
        const int from = block * kLanes + static_cast<int>(line) * kLineLanes;
        thread_local std::vector<std::vector<float>> rows;
        rows.resize(scanners.size());
        std::vector<Scanned> results;
        for (const Scanner& scanner : scanners)
          results.push_back(scanner.turn(from / kLanes, from % kLanes, rows[results.size()]));
        for (int own = from; own < std::min(from + kLineLanes, count); ++own) {
          visit(first * kLanes + own, results);
          for (std::size_t at = 0; at < results.size(); ++at)
            results[at].first += rows[at].size() / kLineLanes;
        }
      });
    }
  });
}

}  // namespace slpforge
