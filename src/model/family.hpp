// A profile as curves by temperature, as the German market has them for storage heaters and heat pumps.
#pragma once

#include <span>
#include <vector>

#include "model/model.hpp"

namespace slpforge {

/// The equivalent temperature is the weighted mean of a day's mean temperature and those of the days before.
/// Its index is TMZ = max(reference - equivalent temperature, limit).
struct FamilyRule {
  /// From the day itself backwards. They are taken in proportion.
  std::vector<double> weights = {0.5, 0.3, 0.15, 0.05};
  int reference = 18;
  int limit = 1;

  /// Refuses values that no operator could use.
  void check() const;
};

struct FamilyCurve {
  int celsius = 0;
  int tmz = 0;
  /// Whether the training had days as cold or as warm.
  bool is_seen = true;
  /// In K/h for each slot. Times a customer's specific work in kWh/K, it is kW.
  std::vector<double> values;
};

struct Family {
  /// From the warmest, which also stands for all warmer days, degree by degree. Each has more energy than the
  /// one before.
  std::vector<FamilyCurve> curves;
  /// Over a year of normal weather. A customer's specific work is its annual consumption over this.
  double annual_tmz = 0.0;
};

/// What the model expects of each profile on the days of each equivalent temperature. Refuses a model without
/// weather.
std::vector<Family> families_of(const Model& model, std::span<const int> profiles, const FamilyRule& rule,
                                int slot_minutes, int normal_zone = 0);

}  // namespace slpforge
