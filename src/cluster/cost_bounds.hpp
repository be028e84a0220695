#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "base/matrix.hpp"

namespace slpforge {

/// Lower bounds on each customer's weighted absolute distance from each centre (Elkan 2003). A centre that
/// moves comes no nearer than by the length of its move, so most distances need not be worked out again. The
/// bounds leave room for rounding, and so change no result.
class CostBounds {
 public:
  CostBounds() = default;
  CostBounds(std::size_t customers, std::size_t sets, std::size_t groups)
      : lower_(customers, groups, 0.0F), moves_(sets, groups, 0.0F) {}

  void set(int own, int group, double cost) {
    lower_(own, group) = static_cast<float>(std::min(cost, 1e38) * (1.0 - kRoom));
  }
  void add_move(int set, std::size_t group, float length) { moves_(set, group) += length * (1.0F + kRoom); }

  /// Allows for the moves. Call it once for each customer, and then forget_moves().
  std::span<const float> loosen(int own, std::span<const float> weights) {
    const std::span<float> lower = lower_.row(own);
    for (std::size_t set = 0; set < weights.size(); ++set) {
      const std::span<const float> moves = moves_.row(set);
      for (std::size_t group = 0; group < lower.size(); ++group) lower[group] -= weights[set] * moves[group];
    }
    return lower;
  }
  void forget_moves() { std::fill(moves_.values().begin(), moves_.values().end(), 0.0F); }

 private:
  static constexpr float kRoom = 1e-3F;
  Matrix<float> lower_;  ///< [own customer][group]
  Matrix<float> moves_;  ///< [set][group]
};

}  // namespace slpforge
