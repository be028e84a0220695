#include "engine/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/exact_sums.hpp"
#include "engine/scan.hpp"

namespace slpforge {

CustomerYears::CustomerYears(const Layout& layout, float value)
    : first_year_(year_of(layout.first_date)),
      values_(year_of(layout.last_date()) - first_year_ + 1,
              static_cast<std::size_t>(layout.blocks()) * kLanes, 0.0F) {
  for (int row = 0; row < years(); ++row)
    std::fill_n(values_.row(row).begin(), layout.customers.size(), value);
}

std::vector<float> CustomerYears::table(int first_block, int blocks) const {
  std::vector<float> table;
  for (int block = first_block; block < first_block + blocks; ++block) {
    for (int year = 0; year < years(); ++year)
      table.insert(table.end(), lanes(year, block).begin(), lanes(year, block).end());
  }
  return table;
}

Scaling Scaling::none(const Layout& layout) {
  return {CustomerYears(layout, 1.0F),
          CustomerYears(layout, 1.0F),
          std::vector<float>(layout.layers(), 1.0F),
          {}};
}

void Scaling::survey(const Panel& panel, std::span<const int> layers) {
  const auto slots = static_cast<std::size_t>(panel.slots());
  ExactSums total(kernels::kReachSums);
  // Each slot's greatest value, then its greatest negated value.
  std::vector<double> reach(2 * slots, -INFINITY);
  const ScanRequest request{kernels::Scan::kReach, {{layers.begin(), layers.end()}}, {}, this};
  scan_blocks(panel, {&request, 1}, [&](int /*block*/, std::span<const Scanned> found) {
#pragma omp critical(slpforge_survey)
    for (std::size_t value = 0; value < found[0].values; ++value) {
      const std::span<const float> lanes(found[0].lanes(0, value), kLanes);
      const auto [least, most] = std::minmax_element(lanes.begin(), lanes.end());
      if (value < reach.size()) {
        reach[value] = std::max<double>(reach[value], value < slots ? *most : -*least);
      } else {
        total.add(value - reach.size(), std::min(std::accumulate(lanes.begin(), lanes.end(), 0.0), 1e100));
      }
    }
  });
  total.all_reduce(panel.engine().ranks);
  all_reduce_max(reach, panel.engine().ranks);
  extent = {total[kernels::kRows],
            total[kernels::kWeights],
            total[kernels::kPeaks],
            total[kernels::kWeightedPeaks],
            total[kernels::kSquaredPeaks],
            {},
            {}};
  for (std::size_t slot = 0; slot < slots; ++slot) {
    const bool seen = std::isfinite(reach[slot]);
    extent.highest.push_back(seen ? reach[slot] : 0.0);
    extent.lowest.push_back(seen ? -reach[slots + slot] : 0.0);
  }
}

}  // namespace slpforge
