#include "customers/peak_features.hpp"

namespace slpforge {

Matrix<float> peak_period_weights(int slots) {
  return period_weights(periods_from_starts({360, 510, 720, 1080, 1350}), slots);
}

Timing Timing::of(const ByPeriod& amounts, const ByPeriod& readings) {
  const double total = amounts[kDailyPeakPeriods] + amounts.back();
  const double all_readings = readings[kDailyPeakPeriods] + readings.back();
  Timing timing;
  for (std::size_t period = 0; period < kPeakPeriods; ++period) {
    timing.shares[period] = amounts[period] / total;
    timing.rescaled[period] =
        readings[period] > 0.0 ? timing.shares[period] * all_readings / readings[period] : 1.0;
  }
  return timing;
}

std::vector<float> clustering_features(const Timing& consumption, const Timing& peaks) {
  std::vector<float> features;
  for (const Timing* timing : {&consumption, &peaks}) {
    for (std::size_t period = 0; period < kPeakPeriods; ++period)
      features.push_back(
          static_cast<float>(timing->rescaled[period] * (period < kDailyPeakPeriods ? 1.0 : 2.0)));
  }
  return features;
}

}  // namespace slpforge
