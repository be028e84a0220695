#include "sample/register_shares.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "engine/panel.hpp"

namespace slpforge {

void add_register_shares(Attributes& attributes, const Source& source, std::span<const int> layers,
                         const Engine& engine) {
  const Layout& layout = source.layout();
  const std::vector<std::string> registers = layout.registers();
  if (registers.empty()) return;
  Matrix<double> kwh(registers.size(), static_cast<std::size_t>(layout.blocks()) * kLanes, 0.0);
  std::vector<float> tiles(layout.block_size());
  const std::size_t tile_size = static_cast<std::size_t>(layout.clock.slots) * kLanes;
  const int rank = engine.ranks.rank();
  for (std::size_t place = 0; place < registers.size(); ++place) {
    const std::unique_ptr<Source> own = source.series({false, registers[place]});
    if (!own) return;
    for (int block = share_boundary(layout.blocks(), rank, engine.ranks.size());
         block < share_boundary(layout.blocks(), rank + 1, engine.ranks.size()); ++block) {
      own->read_block(block, tiles);
      for (const int layer : layers) {
        for (std::size_t at = layer * tile_size; at < (layer + 1) * tile_size; ++at)
          kwh(place, block * kLanes + at % kLanes) += std::isnan(tiles[at]) ? 0.0 : tiles[at];
      }
    }
  }
  engine.ranks.gather(kwh.values());
  for (std::size_t place = 0; place < registers.size(); ++place) {
    Attribute share{registers[place] + "_share"};
    if (attributes.find(share.name) != nullptr) continue;
    // In whole percent, as a list for a forecast would have it.
    for (int percent = 0; percent <= 100; ++percent)
      share.texts.push_back(fmt::format("{}", share.numbers.emplace_back(percent / 100.0)));
    for (int customer = 0; customer < layout.customer_count(); ++customer) {
      double all = 0.0;
      for (std::size_t other = 0; other < registers.size(); ++other) all += kwh(other, customer);
      share.codes.push_back(
          all > 0.0 ? static_cast<int>(std::lround(100.0 * std::clamp(kwh(place, customer) / all, 0.0, 1.0)))
                    : -1);
    }
    attributes.columns.push_back(std::move(share));
  }
}

}  // namespace slpforge
