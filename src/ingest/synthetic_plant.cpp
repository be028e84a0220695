#include "ingest/synthetic_plant.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "weather/sun.hpp"

namespace slpforge {

PlantWeather::PlantWeather(const SyntheticWeather& weather, Instant middle)
    : irradiance(weather.irradiance(middle)),
      hours(solar_hour(middle, weather.location()) - 12.0),
      celsius(weather.celsius(middle)),
      felt_celsius(weather.felt_celsius(middle)) {}

SyntheticPlant::SyntheticPlant(const SyntheticOptions& options, int customer) {
  constexpr int kPlantStream = 20;
  Random random(options.seed, Purpose::kSynthetic, {kPlantStream, customer});
  const bool has_panels = random.uniform() < options.pv_share;
  const bool has_heat_pump = random.uniform() < options.heat_pump_share;
  const double peak_kw = random.uniform(3.0, 10.0);
  const double kw_a_degree = random.uniform(0.15, 0.35);
  lean_ = random.uniform(-0.06, 0.06);
  peak_kw_ = has_panels ? peak_kw : 0.0;
  kw_a_degree_ = has_heat_pump ? kw_a_degree : 0.0;
}

double SyntheticPlant::net_kw(const PlantWeather& weather) const {
  // Heating starts at 15 °C. The colder the air, the less heat a kWh pumps.
  const double heat_for_a_kwh = std::clamp(3.0 + 0.08 * weather.celsius, 1.5, 4.5);
  return kw_a_degree_ * std::max(15.0 - weather.felt_celsius, 0.0) / heat_for_a_kwh -
         peak_kw_ * 0.9e-3 * weather.irradiance * std::max(1.0 + lean_ * weather.hours, 0.0);
}

}  // namespace slpforge
