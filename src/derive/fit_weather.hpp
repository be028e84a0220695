#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "derive/day_terms.hpp"
#include "engine/scaling.hpp"

namespace slpforge {

/// The daylight and any weather, as all fits to one store's training days share them.
class FitWeather {
 public:
  FitWeather(const WeatherInput& input, const Layout& layout, std::span<const int> training,
             BasisFor purpose = BasisFor::kLoad);

  [[nodiscard]] const std::shared_ptr<const WeatherBasis>& basis() const { return basis_; }
  /// On all of the layout's dates. Null without weather.
  [[nodiscard]] const KnownWeather* known() const { return known_ ? &*known_ : nullptr; }
  /// That of the customers whose label is `group` or, without labels, of all.
  [[nodiscard]] WeatherMix mix_of(const CustomerYears& annual_kwh, std::span<const int> labels = {},
                                  int group = 0) const;
  /// For each customer. Empty unless there are several.
  [[nodiscard]] std::vector<std::string> zone_names() const;
  /// On the weather of these layers.
  [[nodiscard]] std::vector<std::string> warnings(const Layout& layout, std::vector<int> layers) const;

 private:
  int customers_;
  std::shared_ptr<const WeatherBasis> basis_;
  std::optional<KnownWeather> known_;
};

}  // namespace slpforge
