#include "customers/usable_days.hpp"

#include <algorithm>
#include <cmath>

#include "engine/exact_sums.hpp"

namespace slpforge {

UsableDays::UsableDays(const Panel& panel, const TargetOptions& options)
    : panel_(panel),
      options_(options),
      spikes_(find_spikes(panel)),
      counts_(panel.layout().blocks() * kLanes, 2, 0) {
  const Layout& layout = panel.layout();
  for (int layer = 0; layer < layout.days; ++layer) {
    const Date date = layout.date_of(layer);
    if (weekday_of(date) >= 5 || !layout.clock.holidays.contains(date))
      layers_[weekday_of(date) >= 5 ? 1 : 0].push_back(layer);
  }
  panel.for_each_block([&](const Chunk& chunk, int block) {
    for (const std::vector<int>& layers : layers_) {
      for (const int layer : layers) {
        const ScaledTile tile(chunk.tile(block, layer), panel.slots());
        for (int lane = 0; lane < kLanes; ++lane)
          counts_(block * kLanes + lane, is_low(tile, lane) ? kLow : kHigh) += tile.is_read(lane) ? 1 : 0;
      }
    }
  });
  panel.engine().ranks.gather(counts_.values());
}

std::vector<double> UsableDays::mean_day(DayGroup group) const {
  const auto slots = static_cast<std::size_t>(panel_.slots());
  ExactSums total(2 * slots);
  panel_.for_each_block([&](const Chunk& chunk, int block) {
    std::vector<double> sums(2 * slots, 0.0);
    for (int layer = 0; layer < panel_.layout().days; ++layer) {
      if ((weekday_of(panel_.layout().date_of(layer)) >= 5) != (group == DayGroup::kWeekend)) continue;
      const float* readings = chunk.tile(block, layer);
      for (std::size_t at = 0; at < slots * kLanes; ++at) {
        if (std::isnan(readings[at]) || spikes_[static_cast<std::size_t>(block) * kLanes + at % kLanes] != 0)
          continue;
        sums[at / kLanes] += readings[at];
        sums[slots + at / kLanes] += 1.0;
      }
    }
#pragma omp critical(slpforge_mean_day)
    for (std::size_t at = 0; at < sums.size(); ++at) total.add(at, sums[at]);
  });
  total.all_reduce(panel_.engine().ranks);
  std::vector<double> means;
  for (std::size_t slot = 0; slot < slots; ++slot)
    means.push_back(total[slot] / std::max(total[slots + slot], 1.0));
  return means;
}

}  // namespace slpforge
