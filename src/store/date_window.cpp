#include "store/date_window.hpp"

#include <algorithm>
#include <memory>
#include <vector>

namespace slpforge {

void DateWindow::read_block(int block, std::span<float> tiles) const {
  const Layout& all = whole_.layout();
  std::vector<float> values(all.block_size());
  whole_.read_block(block, values);
  const std::size_t size = static_cast<std::size_t>(all.clock.slots) * kLanes;
  for (int layer = 0; layer < layout_.layers(); ++layer)
    std::copy_n(&values[all.layer_of(layout_.date_of(layer), layer >= layout_.days) * size], size,
                &tiles[layer * size]);
}

std::unique_ptr<Source> Source::between(Date from, Date to) const {
  return std::make_unique<DateWindow>(*this, from, to);
}

}  // namespace slpforge
