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
};

/// The forecaster is of the same model, and its weather of the same customers. One that names no profile gets
/// that of all.
Portfolio match_profiles(const AssignedModel& assigned, const Forecaster& forecaster,
                         std::span<const CustomerEntry> customers);

}  // namespace slpforge
