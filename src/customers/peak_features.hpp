// When a customer consumes, and when it peaks (Claeys et al., 2.4 and 2.5).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "customers/day_periods.hpp"

namespace slpforge {

/// Five periods of the day (table 3), then weekdays and weekends.
inline constexpr std::array kPeakPeriodNames = {"early_morning", "morning", "afternoon", "evening",
                                                "night",         "weekday", "weekend"};
inline constexpr std::size_t kPeakPeriods = kPeakPeriodNames.size();
inline constexpr std::size_t kDailyPeakPeriods = 5;

using ByPeriod = std::array<double, kPeakPeriods>;

/// [period of the day][slot]
Matrix<float> peak_period_weights(int slots);

/// How something is spread over the periods.
struct Timing {
  /// Within the day and within the week, they sum to 1 (equations 8 and 11).
  ByPeriod shares{};
  /// Each share over the period's share of the readings, so 1 for an even spread. A period with no readings
  /// gets 1.
  ByPeriod rescaled{};

  static Timing of(const ByPeriod& amounts, const ByPeriod& readings);

  [[nodiscard]] std::span<const double> daily() const { return std::span(rescaled).first(kDailyPeakPeriods); }
  [[nodiscard]] std::span<const double> weekly() const {
    return std::span(rescaled).subspan(kDailyPeakPeriods);
  }
};

/// The 14 rescaled features, with those of the week counted double.
std::vector<float> clustering_features(const Timing& consumption, const Timing& peaks);

}  // namespace slpforge
