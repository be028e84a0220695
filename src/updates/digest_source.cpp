#include "updates/digest_source.hpp"

#include <algorithm>

namespace slpforge {

DigestSource::DigestSource(const UpdateState& state, std::span<const DayDigest> days)
    : days_(days),
      layout_{state.clock, {}, days.front().date, days_between(days.front().date, days.back().date) + 1, {}} {
  std::vector<int> seen(state.customers.size(), 0);
  for (const DayDigest& day : days) {
    for (std::size_t customer = 0; customer < seen.size(); ++customer)
      seen[customer] += day.labels[customer] >= 0 ? 1 : 0;
  }
  for (int customer = 0; customer < std::ssize(seen); ++customer) {
    if (seen[customer] == 0) continue;
    layout_.customers.push_back(state.customers[customer]);
    places_.push_back(customer);
    days_seen_.push_back(seen[customer]);
  }
  day_of_layer_.assign(layout_.layers(), nullptr);
  for (const DayDigest& day : days) day_of_layer_[layout_.layer_of(day.date, false)] = &day;
}

void DigestSource::read_block(int block, std::span<float> tiles) const {
  const auto slots = static_cast<std::size_t>(layout_.clock.slots);
  const int lanes = std::min(kLanes, layout_.customer_count() - block * kLanes);
#pragma omp parallel for
  for (int layer = 0; layer < layout_.layers(); ++layer) {
    const std::span<float> tile = tiles.subspan(layer * slots * kLanes, slots * kLanes);
    std::fill(tile.begin(), tile.end(), kMissing);
    const DayDigest* day = day_of_layer_[layer];
    for (int lane = 0; day != nullptr && lane < lanes; ++lane) {
      const int customer = places_[block * kLanes + lane];
      if (day->labels[customer] < 0) continue;
      const std::span<const float> prototype = day->prototypes.row(day->labels[customer]);
      const float level_kwh = day->levels_kwh[customer];
      for (std::size_t slot = 0; slot < slots; ++slot)
        tile[slot * kLanes + lane] = level_kwh * prototype[slot];
    }
  }
}

}  // namespace slpforge
