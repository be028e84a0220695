// The options on weather that several commands share, and reading their files.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "api/input_files.hpp"
#include "api/session.hpp"
#include "model/assigned_model.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

/// `purpose` is the help of the option weather.
template <class Settings>
Options weather_options(Settings& settings, const std::string& purpose) {
  Options options = {
      option({"weather", "FILE", purpose + ". Repeat it for more years, zones or quantities", 0, true},
             settings.weather),
      option({"weather-unit", "UNIT", "celsius, fahrenheit, kelvin or tenths, where a file leaves it open"},
             settings.weather_unit),
      option({"weather-timezone", "ZONE",
              "of its stamps without an offset (default: the file's, or else the readings')"},
             settings.weather_timezone)};
  if constexpr (requires { settings.zones; })
    options.push_back(
        option({"zones", "FILE", "customer,zone, for weather of several zones"}, settings.zones));
  if constexpr (requires { settings.location; }) {
    options.push_back(option(
        {"location", "LAT,LON", "for the daylight (default: the weather station, or the time zone's city)"},
        settings.location));
  }
  return options;
}

/// What the settings of any command say of weather.
struct WeatherRequest {
  std::vector<std::filesystem::path> files;
  WeatherReading reading;
  std::filesystem::path zones;
  std::optional<Location> location;

  template <class Settings>
  WeatherRequest(const Settings& settings, const std::string& time_zone)
      : files(settings.weather),
        reading{time_zone, settings.weather_timezone, settings.weather_unit, style_of(settings)} {
    if constexpr (requires { settings.zones; }) zones = settings.zones;
    if constexpr (requires { settings.location; }) location = settings.location;
  }

  /// `inputs` and the files of this.
  [[nodiscard]] std::vector<std::filesystem::path> with_files(
      std::vector<std::filesystem::path> inputs) const;
  [[nodiscard]] std::vector<WeatherFile> read_files(Session& session) const;
  /// Warns of weather that seems shifted against the sun. Refuses weather without a temperature.
  [[nodiscard]] WeatherInput read(Session& session) const;
};

void warn_of_shifts(Progress& progress, const Weather& weather, const std::string& timezone);

/// The weather for a forecast of some customers.
class ForecastWeather {
 public:
  /// A customer's zone is that of the request, or else that of its entry, or else the model's. A model with
  /// no response to weather gets a warning.
  ForecastWeather(Session& session, WeatherRequest request, const AssignedModel& assigned,
                  std::span<const CustomerEntry> customers, Date from, Date to);

  /// The same for another model, without reading the files and warning of them again.
  ForecastWeather(const ForecastWeather& other, const Model& model, Date from, Date to);

  /// Null if there is none, or the model has no response to it.
  [[nodiscard]] const KnownWeather* known() const { return known_ ? &*known_ : nullptr; }
  /// For each date that has one, over all zones.
  [[nodiscard]] const std::map<Date, double>& mean_celsius() const { return mean_celsius_; }
  /// Passes on what there is to say of these dates, and returns it as keys of a result.
  Json report(Progress& progress, std::span<const Date> dates) const;

 private:
  std::optional<ZonedWeather> zoned_;
  std::optional<KnownWeather> known_;
  std::map<Date, double> mean_celsius_;
};

std::vector<CustomerEntry> entries_of(const std::vector<std::string>& customers);

}  // namespace slpforge
