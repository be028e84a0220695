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

  std::vector<LeftOut> left_out;
  int included = 0;
  /// Set where it was extended by the mean profile.
  std::optional<PartYears> part_years;
  /// That profile, from the training days. Empty if the annual consumption is given.
  std::optional<Model> mean;
};

/// It depends on the training days alone. Taking part takes a week's worth of readings, or half of a shorter
/// period, and a positive total. Refuses readings in which nobody does.
Population find_population(const Panel& panel, const Split& split, const AnnualOptions& options,
                           bool seasonal_part_years, const ReferenceYear& year);

}  // namespace slpforge
