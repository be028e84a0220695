#pragma once

#include "calendar/time_zone.hpp"
#include "ingest/synthetic.hpp"
#include "ingest/synthetic_weather.hpp"

namespace slpforge {

/// What the plant of all customers meets in one interval.
struct PlantWeather {
  double irradiance = 0.0;
  /// From solar noon.
  double hours = 0.0;
  double celsius = 0.0;
  double felt_celsius = 0.0;

  PlantWeather(const SyntheticWeather& weather, Instant middle);
};

/// A customer's solar panels and heat pump, either of which it may lack.
class SyntheticPlant {
 public:
  SyntheticPlant(const SyntheticOptions& options, int customer);

  [[nodiscard]] bool has_panels() const { return peak_kw_ > 0.0; }
  /// What the heat pump takes, less what the panels give.
  [[nodiscard]] double net_kw(const PlantWeather& weather) const;

 private:
  double peak_kw_ = 0.0;
  /// Positive for a roof that faces west.
  double lean_ = 0.0;
  /// The heat that the house loses for each degree.
  double kw_a_degree_ = 0.0;
};

}  // namespace slpforge
