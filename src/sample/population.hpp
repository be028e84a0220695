#pragma once

#include <array>
#include <vector>

#include "sample/part_years.hpp"
#include "sample/spikes.hpp"
#include "sample/split.hpp"

namespace slpforge {

/// Why a customer takes no part.
enum class Exclusion { kTooFewReadings, kNoConsumption, kNetExport, kNoAnnualConsumption, kSpike };

template <>
struct NamesOf<Exclusion> {
  static constexpr std::array kNames = {"too few training readings", "no consumption", "net export",
                                        "no annual consumption", kSpikeReason};
};

struct LeftOut {
  int customer = 0;
  Exclusion reason = Exclusion::kTooFewReadings;
};

/// The customers that take part, with their annual consumption. It is 0 for the others.
struct Population {
  CustomerYears training_kwh;
  CustomerYears test_kwh;
  std::vector<LeftOut> left_out;
  int included = 0;
  /// Set where both were extended by the mean profile from the same readings.
  std::optional<PartYears> part_years;
};

/// Who takes part depends on the training days alone: it takes a week's worth of readings, or half of a
/// shorter period, and a positive total. Only a spike counts on any day that the annual consumption comes
/// from. Refuses readings in which nobody does.
Population find_population(const Panel& panel, const Split& split, const AnnualOptions& options,
                           bool seasonal_part_years, const ReferenceYear& year);

}  // namespace slpforge
