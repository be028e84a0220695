#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/assigned_model.hpp"
#include "model/forecaster.hpp"

namespace slpforge {

/// A list of customers, summed by profile and weather zone.
struct Portfolio {
  /// For each of the sums.
  std::vector<int> profiles;
  std::vector<int> zones;
  std::vector<double> annual_kwh;
  /// For each customer, which sum it is in.
  std::vector<std::size_t> place;
  /// Customers with no profile in the list or in the model. They get the profile of all.
  int unknown = 0;
};

/// The forecaster is of the same model, and its weather of the same customers.
Portfolio match_profiles(const AssignedModel& assigned, const Forecaster& forecaster,
                         std::span<const CustomerEntry> customers);

}  // namespace slpforge
