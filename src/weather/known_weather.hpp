// Actual weather, as a model's correction needs it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "weather/normal_weather.hpp"
#include "weather/zones.hpp"

namespace slpforge {

/// The values of a basis's terms on a span of dates, in the zones of some customers.
class KnownWeather {
 public:
  struct Day {
    /// [term][slot]. A measured term is given less its normal value. Empty if the day's weather is not known.
    Matrix<float> terms;
    double mean_celsius = 0.0;
    /// Whether it is so far beyond the training's temperatures that the terms were limited.
    bool is_extreme = false;
    bool lacks_irradiance = false;
  };

  /// Refuses a zone that the basis does not have, unless the basis has one alone.
  KnownWeather(const WeatherBasis& basis, const ZonedWeather& zoned, const Clock& clock, Date from, Date to);

  [[nodiscard]] int zones() const { return static_cast<int>(names_.size()); }
  [[nodiscard]] const std::string& name_of(int zone) const { return names_[zone]; }
  [[nodiscard]] int zone_of(int customer) const { return zone_of_[customer]; }
  /// Which of the basis's zones has its normal weather.
  [[nodiscard]] int normal_zone(int zone) const { return normal_zones_[zone]; }
  /// Null if it is not known.
  [[nodiscard]] const Day* day(int zone, Date date) const;
  /// Those of `dates` on which some zone's weather is not known.
  [[nodiscard]] std::vector<Date> unknown_among(std::span<const Date> dates) const;
  /// What a user should know before trusting a forecast of these dates, which are in order.
  [[nodiscard]] std::vector<std::string> warnings(std::span<const Date> dates) const;

 private:
  Date first_;
  std::vector<std::string> names_;
  std::vector<int> zone_of_;
  std::vector<int> normal_zones_;
  std::vector<std::vector<Day>> days_;
};

}  // namespace slpforge
