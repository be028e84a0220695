#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/blas.hpp"
#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/cuda/launches.hpp"

namespace slpforge::kernels::gpu {

/// What all passes on a device share. Passes run one at a time, and each ends with its streams idle.
struct Device {
  /// One of the two ways by which streamed tiles reach the device. One fills while the other computes.
  struct Lane {
    Memory pinned{Memory::Place::kPinned};
    Memory tiles;
    Stream stream;
  };

  struct QueryMemory {
    Memory group;
    Memory weight;
    Memory curves;
    Memory curve;
    Memory sums;
  };

  Options options;
  std::array<Lane, 2> lanes;
  std::array<Memory, 3> inputs;
  Memory output;
  std::vector<QueryMemory> queries;
  std::array<Memory, 7> scratch;
  std::optional<Blas> blas;

  [[nodiscard]] const Stream& stream() const { return lanes[0].stream; }
};

/// A row list on the device, with the way to its tiles.
class DeviceList {
 public:
  enum class Runs { kBatches, kSegments };

  /// `resident` is the device's copy of `tiles`, or null if they are to be streamed.
  DeviceList(Device& device, TileView tiles, const float* resident, const RowList& list);

  /// Calls `launch(work, runs)` until every run has been in one call, and waits for the device. Whatever has
  /// been put on the device's first stream is finished before.
  void for_each_piece(Runs kind, const std::function<void(const Work&, std::span<const Run>)>& launch) const;

 private:
  struct RunTable {
    std::vector<Run> host;
    Memory memory;
    const Run* device = nullptr;
  };

  void stream_pieces(const RunTable& table,
                     const std::function<void(const Work&, std::span<const Run>)>& launch) const;

  Device& device_;
  TileView tiles_;
  const RowList& list_;
  std::array<RunTable, 2> runs_;
  std::array<Memory, 3> tables_;
  Work work_{};
};

std::unique_ptr<Rows> make_device_rows(Device& device, TileView tiles, const float* resident,
                                       const RowList& list);

}  // namespace slpforge::kernels::gpu
