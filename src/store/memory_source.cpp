#include "store/memory_source.hpp"

#include <algorithm>

namespace slpforge {

MemorySource::MemorySource(Layout layout, std::vector<float> kwh)
    : layout_(std::move(layout)), kwh_(std::move(kwh)) {
  if (kwh_.size() != layout_.customers.size() * layout_.layers() * layout_.clock.slots) {
    refuse(
        "There are {} readings for {} days, {} customers and {} slots. Give one for each, with NaN for none.",
        kwh_.size(), layout_.layers(), layout_.customers.size(), layout_.clock.slots);
  }
}

MemorySource::MemorySource(const Matrix<float>& rows) : kwh_(rows.values().begin(), rows.values().end()) {
  layout_.clock.timezone = "UTC";
  layout_.clock.slots = static_cast<int>(rows.columns());
  layout_.customers.resize(rows.rows());
  layout_.days = 1;
}

void MemorySource::read_block(int block, std::span<float> tiles) const {
  std::fill(tiles.begin(), tiles.end(), kMissing);
  const auto slots = static_cast<std::size_t>(layout_.clock.slots);
  const int first = block * kLanes;
  for (std::size_t layer = 0; layer < static_cast<std::size_t>(layout_.layers()); ++layer) {
    for (int lane = 0; lane < std::min(kLanes, layout_.customer_count() - first); ++lane) {
      const float* row = &kwh_[(layer * layout_.customers.size() + first + lane) * slots];
      for (std::size_t slot = 0; slot < slots; ++slot)
        tiles[(layer * slots + slot) * kLanes + lane] = row[slot];
    }
  }
}

}  // namespace slpforge
