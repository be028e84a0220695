#include "tracking/warped_rows.hpp"

#include <cmath>

#include "engine/day_reader.hpp"

namespace slpforge {

WarpedRows::WarpedRows(const Warp& warp, std::span<const float> rows, int slots)
    : warp_(warp), slots_(slots) {
  const std::size_t count = rows.size() / slots;
  tiles_.assign((count + kLanes - 1) / kLanes * kLanes * slots, 0.0F);
  for (std::size_t row = 0; row < count; ++row) {
    for (int slot = 0; slot < slots; ++slot)
      tiles_[(row / kLanes * slots + slot) * kLanes + row % kLanes] = rows[row * slots + slot];
  }
}

Matrix<float> WarpedRows::to(std::span<const float> curves) const {
  Matrix<float> distances(curves.size() / slots_, tiles_.size() / slots_);
  warp_.backend.warp_distances({tiles_, slots_}, {warp_.band, warp_.metric == WarpMetric::kCortDtw, curves},
                               distances.values());
  return distances;
}

bool bridge_gaps(std::span<float> row) {
  const auto slots = static_cast<int>(row.size());
  if (!can_bridge(count_readings(row), row.size())) return false;
  for (int first = 0; first < slots; ++first) {
    if (!std::isnan(row[first])) continue;
    int end = first;
    while (end < slots && std::isnan(row[end])) ++end;
    const float before = row[first > 0 ? first - 1 : end];
    const float after = end < slots ? row[end] : before;
    for (int slot = first; slot < end; ++slot)
      row[slot] = before + (after - before) * static_cast<float>(slot - first + 1) /
                               static_cast<float>(end - first + 1);
  }
  return true;
}

int nearest_curve(const Matrix<float>& distances, std::size_t row, int except) {
  int best = -1;
  for (int curve = 0; curve < static_cast<int>(distances.rows()); ++curve) {
    if (curve != except && (best < 0 || distances(curve, row) < distances(best, row))) best = curve;
  }
  return best;
}

double root_mean_square_gap(std::span<const float> a, std::span<const float> b) {
  double squares = 0.0;
  for (std::size_t slot = 0; slot < a.size(); ++slot) squares += std::pow(a[slot] - b[slot], 2);
  return std::sqrt(squares / static_cast<double>(a.size()));
}

}  // namespace slpforge
