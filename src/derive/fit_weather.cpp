#include "derive/fit_weather.hpp"

#include <algorithm>
#include <numeric>

#include "sample/annual.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

std::vector<Date> dates_of_layers(const Layout& layout, std::span<const int> layers) {
  std::vector<Date> dates;
  for (const int layer : layers) dates.push_back(layout.date_of(layer));
  return dates;
}

}  // namespace

FitWeather::FitWeather(const WeatherInput& input, const Layout& layout, std::span<const int> training,
                       BasisFor purpose)
    : customers_(layout.customer_count()) {
  const ZonedWeather zoned = input.for_customers(layout.customers);
  const std::optional<Location> location =
      input.weather.location ? input.weather.location : location_of_zone(layout.clock.timezone);
  basis_ = std::make_shared<const WeatherBasis>(
      make_basis(zoned.weather, location, layout.clock, dates_of_layers(layout, training), purpose));
  if (!zoned.weather.empty())
    known_.emplace(*basis_, zoned, layout.clock, layout.first_date, layout.last_date());
}

WeatherMix FitWeather::mix_of(const CustomerYears& annual_kwh, std::span<const int> labels, int group) const {
  std::vector<double> shares(basis_->zones.size(), 0.0);
  for (int customer = 0; customer < customers_ && known_; ++customer) {
    if (labels.empty() || labels[customer] == group)
      shares[known_->zone_of(customer)] += latest_annual_kwh(annual_kwh, customer);
  }
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = sum > 0.0 ? share / sum : 1.0 / static_cast<double>(shares.size());
  return {*basis_, known(), shares};
}

std::vector<std::string> FitWeather::zone_names() const {
  std::vector<std::string> names;
  for (int customer = 0; known_ && known_->zones() > 1 && customer < customers_; ++customer)
    names.push_back(known_->name_of(known_->zone_of(customer)));
  return names;
}

std::vector<std::string> FitWeather::warnings(const Layout& layout, std::vector<int> layers) const {
  std::sort(layers.begin(), layers.end());
  return known_ ? known_->warnings(dates_of_layers(layout, layers)) : std::vector<std::string>();
}

}  // namespace slpforge
