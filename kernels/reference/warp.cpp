#include "kernels/reference/warp.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace slpforge::kernels::reference {
namespace {

double dtw(const std::vector<double>& x, std::span<const float> y, int band) {
  const auto size = static_cast<int>(x.size());
  std::vector cost(size + 1, std::vector(size + 1, std::numeric_limits<double>::infinity()));
  cost[0][0] = 0.0;
  for (int i = 1; i <= size; ++i) {
    for (int j = 1; j <= size; ++j) {
      if (std::abs(i - j) > band) continue;
      cost[i][j] =
          std::abs(x[i - 1] - y[j - 1]) + std::min({cost[i - 1][j], cost[i][j - 1], cost[i - 1][j - 1]});
    }
  }
  return cost[size][size];
}

double temporal_correlation(const std::vector<double>& x, std::span<const float> y) {
  double xy = 0.0;
  double xx = 0.0;
  double yy = 0.0;
  for (std::size_t slot = 1; slot < x.size(); ++slot) {
    const double dx = x[slot] - x[slot - 1];
    const double dy = static_cast<double>(y[slot]) - y[slot - 1];
    xy += dx * dy;
    xx += dx * dx;
    yy += dy * dy;
  }
  return xx > 0.0 && yy > 0.0 ? xy / std::sqrt(xx * yy) : 0.0;
}

}  // namespace

void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) {
  const std::size_t columns = rows.count() * kLanes;
  std::vector<double> x(rows.slots);
  for (std::size_t row = 0; row < columns; ++row) {
    for (std::size_t slot = 0; slot < x.size(); ++slot)
      x[slot] = rows.tile(row / kLanes)[slot * kLanes + row % kLanes];
    for (std::size_t curve = 0; curve < query.curves.size() / x.size(); ++curve) {
      const std::span<const float> y = query.curves.subspan(curve * x.size(), x.size());
      const double weight = query.correlated ? 2.0 / (1.0 + std::exp(temporal_correlation(x, y))) : 1.0;
      out[curve * columns + row] = static_cast<float>(weight * dtw(x, y, query.band));
    }
  }
}

}  // namespace slpforge::kernels::reference
