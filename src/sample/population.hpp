#pragma once

#include <array>
#include <vector>

#include "sample/faults.hpp"
#include "sample/part_years.hpp"
#include "sample/spikes.hpp"
#include "sample/split.hpp"

namespace slpforge {

/// Why a customer takes no part.
enum class Exclusion { kTooFewReadings, kNoConsumption, kNetExport, kNoAnnualConsumption, kSpike, kFault };

template <>
struct NamesOf<Exclusion> {
  static constexpr std::array kNames = {
      "too few training readings", "no consumption", "net export",
      "no annual consumption",     kSpikeReason,     "a fault of the meter"};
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
  /// Set with `part_years`: those of the training days, by `mean`.
  std::optional<YearTotals> totals;
  /// What screening found on the training days.
  std::vector<Fault> faults;
  /// For each customer, what its readings were multiplied by. Empty if the sample is not weighted.
  std::vector<float> weights;

  [[nodiscard]] double weight_of(int customer) const { return weights.empty() ? 1.0 : weights[customer]; }
};

/// It depends on the training days alone. Taking part takes a week's worth of readings, or half of a shorter
/// period, and a positive total. Refuses readings in which nobody does. Customers that are `set_aside` take
/// no part, and are not listed as left out.
Population find_population(const Panel& panel, const Split& split, const AnnualOptions& options,
                           bool seasonal_part_years, const ReferenceYear& year,
                           std::vector<Fault> faults = {}, const std::vector<bool>& set_aside = {});

}  // namespace slpforge
