#include <algorithm>

#include "kernels/cuda/device_rows.hpp"

namespace slpforge::kernels::gpu {

DeviceList::DeviceList(Device& device, TileView tiles, const float* resident, const RowList& list)
    : device_(device), tiles_(tiles), list_(list) {
  auto& [batches, segments] = runs_;
  for (std::int32_t index = 0; index < std::ssize(list.segments); ++index) {
    const auto [first, count, set] = list.segments[index];
    segments.host.push_back({first, count, set, index});
  }
  std::int32_t segment = 0;
  for (const auto& [first, count, set] : list.batches()) {
    while (first >= list.segments[segment].first + list.segments[segment].count) ++segment;
    batches.host.push_back({first, count, set, segment});
  }
  const Stream& stream = device.stream();
  for (RunTable& table : runs_) table.device = table.memory.upload(table.host, stream);
  work_ = {.tiles = resident,
           .gathered_from = -1,
           .refs = tables_[0].upload(list.tiles, stream),
           .scale = tables_[1].upload(list.scale, stream),
           .weight = tables_[2].upload(list.weight, stream),
           .runs = nullptr,
           .run_count = 0,
           .slots = tiles.slots,
           .stream = stream.get()};
  stream.synchronize();
}

void DeviceList::for_each_piece(Runs kind,
                                const std::function<void(const Work&, std::span<const Run>)>& launch) const {
  const RunTable& table = runs_[static_cast<std::size_t>(kind)];
  if (work_.tiles == nullptr) return stream_pieces(table, launch);
  Work work = work_;
  work.runs = table.device;
  work.run_count = static_cast<int>(table.host.size());
  launch(work, table.host);
  device_.stream().synchronize();
}

void DeviceList::stream_pieces(const RunTable& table,
                               const std::function<void(const Work&, std::span<const Run>)>& launch) const {
  const std::size_t tile_size = tiles_.tile_size();
  auto room =
      static_cast<int>(std::min(device_.options.slab_bytes / sizeof(float) / tile_size, list_.tiles.size()));
  for (const Run& run : table.host) room = std::max(room, run.count);
  device_.stream().synchronize();

  std::size_t turn = 0;
  for (auto begin = table.host.begin(); begin != table.host.end();) {
    const int first = begin->first;
    const auto end = std::find_if(begin, table.host.end(),
                                  [&](const Run& run) { return run.first + run.count > first + room; });
    const int count = (end - 1)->first + (end - 1)->count - first;
    Device::Lane& lane = device_.lanes[turn++ % device_.lanes.size()];
    lane.stream.synchronize();  // Its last piece may still be on its way out of the pinned buffer.
    auto* pinned = lane.pinned.reserve<float>(room * tile_size);
    lane.tiles.reserve<float>(room * tile_size);
#pragma omp parallel for if (count > 64)
    for (int tile = 0; tile < count; ++tile)
      std::copy_n(tiles_.tile(list_.tiles[first + tile].tile), tile_size, pinned + tile * tile_size);

    Work work = work_;
    work.tiles = lane.tiles.upload(std::span(pinned, count * tile_size), lane.stream);
    work.gathered_from = first;
    work.runs = table.device + (begin - table.host.begin());
    work.run_count = static_cast<int>(end - begin);
    work.stream = lane.stream.get();
    launch(work, {begin, end});
    begin = end;
  }
  for (const Device::Lane& lane : device_.lanes) lane.stream.synchronize();
}

}  // namespace slpforge::kernels::gpu
