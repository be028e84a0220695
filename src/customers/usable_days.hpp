#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "customers/scaled_days.hpp"
#include "customers/target.hpp"
#include "sample/spikes.hpp"

namespace slpforge {

/// The customer-days that count, by group.
class UsableDays {
 public:
  /// Panel and options must outlive it.
  UsableDays(const Panel& panel, const TargetOptions& options);

  [[nodiscard]] const Panel& panel() const { return panel_; }
  [[nodiscard]] int low_days(int customer) const { return counts_(customer, kLow); }

  /// Why none of a customer's days counts, or null.
  [[nodiscard]] const char* exclusion(int customer) const {
    if (spikes_[customer] != 0) return kSpikeReason;
    if (counts_(customer, kHigh) == 0)
      return low_days(customer) > 0 ? "low consumption on all days" : "too few readings";
    return options_.low_days == LowDays::kDropCustomer && low_days(customer) > 0
               ? "low consumption on some days"
               : nullptr;
  }

  /// The mean reading in each slot of a group's days, low ones too. All 0 if it has none.
  [[nodiscard]] std::vector<double> mean_day(DayGroup group) const;

  /// Calls `visit(tile, lanes)` for each of a block's tiles in a group, with the lanes that count.
  template <class Visit>
  void for_each_tile(const Chunk& chunk, int block, DayGroup group, Visit visit) const {
    std::vector<int> lanes;
    for (const int layer : layers_[static_cast<std::size_t>(group)]) {
      const ScaledTile tile(chunk.tile(block, layer), panel_.slots());
      lanes.clear();
      for (int lane = 0; lane < kLanes; ++lane) {
        if (tile.is_read(lane) && !is_low(tile, lane) && exclusion(block * kLanes + lane) == nullptr)
          lanes.push_back(lane);
      }
      visit(tile, lanes);
    }
  }

 private:
  enum { kHigh, kLow };

  [[nodiscard]] bool is_low(const ScaledTile& tile, int lane) const {
    return options_.min_daily_kwh > 0.0 && tile.daily_kwh(lane) < options_.min_daily_kwh;
  }

  const Panel& panel_;
  const TargetOptions& options_;
  std::vector<std::uint8_t> spikes_;
  std::array<std::vector<int>, 2> layers_;
  Matrix<int> counts_;
};

}  // namespace slpforge
