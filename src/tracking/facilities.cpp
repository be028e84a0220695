#include "tracking/facilities.hpp"

#include <algorithm>
#include <cmath>

namespace slpforge {

bool likely_to_open(std::vector<float> distances, double cost, int least) {
  std::sort(distances.begin(), distances.end());  // The order of the customers must not touch the rounding.
  // The number has one peak, so that lies at `least` or beyond if the chances still rise there.
  std::vector<double> chances(least + 1, 0.0);
  chances[0] = 1.0;
  double mean = 0.0;
  for (const float distance : distances) {
    const double chance = std::min(distance / cost, 1.0);
    mean += chance;
    for (int count = least; count >= 0; --count)
      chances[count] = chances[count] * (1.0 - chance) + (count > 0 ? chances[count - 1] * chance : 0.0);
  }
  // The peak is within 1 of the mean. Far from it the chances underflow.
  if (std::abs(mean - least) >= 2.0) return mean > least;
  return chances[least] > 0.0 && chances[least] >= chances[least - 1];
}

std::vector<float> best_new_profile(const Matrix<float>& rows, std::span<const float> costs, const Warp& warp,
                                    int least, Random random) {
  constexpr int kTrials = 8;
  constexpr int kSteps = 4;
  std::vector<double> masses;
  for (const float cost : costs) masses.push_back(std::pow(cost, 2));
  Matrix<float> trials;
  for (int trial = 0; trial < kTrials; ++trial) trials.append(rows.row(random.by_mass(masses)));

  const WarpedRows warped(warp, rows);
  std::vector<double> savings(kTrials);
  for (int step = 0; step < kSteps; ++step) {
    const Matrix<float> distances = warped.to(trials.values());
    for (int trial = 0; trial < kTrials; ++trial) {
      std::vector<double> sum(rows.columns(), 0.0);
      int served = 0;
      double saving = 0.0;
      for (std::size_t row = 0; row < rows.rows(); ++row) {
        if (distances(trial, row) >= costs[row]) continue;
        ++served;
        saving += costs[row] - distances(trial, row);
        for (std::size_t slot = 0; slot < sum.size(); ++slot) sum[slot] += rows(row, slot);
      }
      savings[trial] = served >= least ? saving : 0.0;
      for (std::size_t slot = 0; served > 0 && slot < sum.size(); ++slot)
        trials(trial, slot) = static_cast<float>(sum[slot] / served);
    }
  }
  const auto best = std::max_element(savings.begin(), savings.end());
  if (*best <= 0.0) return {};
  const std::span<const float> profile = trials.row(best - savings.begin());
  return {profile.begin(), profile.end()};
}

}  // namespace slpforge
