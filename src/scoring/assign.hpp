#pragma once

#include <vector>

#include "engine/panel.hpp"
#include "model/model.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

/// What a model makes of a customer.
struct Match {
  int profile = 0;
  /// What was read, over the profile's share of a year in those slots. 0 with no consumption.
  double annual_kwh = 0.0;
  /// The days' worth of readings behind it.
  double days = 0.0;
};

/// For each customer, on every rank, the profile with the least squared error once it is scaled to the
/// customer's total. One with under `least_days` of readings, or no consumption, gets the profile of all. If
/// each customer's profile is `given`, only its annual consumption is found.
std::vector<Match> assign_profiles(const Panel& panel, const Model& model, double least_days,
                                   const KnownWeather* weather = nullptr, std::span<const int> given = {});

/// Refuses readings of another resolution or zone than the model's.
void require_same_clock(const Layout& layout, const Model& model);

}  // namespace slpforge
