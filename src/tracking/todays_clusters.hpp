// The state's clusters beside one day's loads: what opening, closing and assigning have in common.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "tracking/day_loads.hpp"

namespace slpforge {

/// A difference counts if it is this many standard errors.
inline constexpr double kSureErrors = 3.0;

/// A cluster's place is its index in the state's list, which changes when another closes.
struct TodaysClusters {
  const DayLoads& loads;
  TrackState& state;

  [[nodiscard]] Matrix<float> profiles() const;
  /// For each row, the place of its customer's latest cluster, or -1.
  [[nodiscard]] std::vector<int> latest_places() const;

  TrackedCluster& open(std::span<const float> profile, Cause cause);
  /// `heir` is the id that its customers are then listed under.
  void close(std::size_t place, Cause cause, int heir = 0);
  /// Merges the pair of `curves` that is furthest under its `limit(a, b)`, if any is. The older cluster lives
  /// on.
  bool merge_closest(const Matrix<float>& curves, const std::vector<int>& sizes,
                     const std::function<double(int, int)>& limit);
};

}  // namespace slpforge
