#include "ingest/synthetic_weather.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/csv_writer.hpp"
#include "base/random.hpp"
#include "calendar/time_zone.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

enum WeatherStream { kLongSpells = 10, kShortSpells, kClouds };
constexpr double kWholeTurn = 2.0 * std::numbers::pi;

double days_since_1970(Instant instant) {
  return std::chrono::duration<double, Days::period>(instant.time_since_epoch()).count();
}

}  // namespace

SyntheticWeather::SyntheticWeather(std::uint64_t seed, const std::string& zone)
    : seed_(seed), location_(location_of_zone(zone).value_or(Location{51.5, 0.0})) {}

double SyntheticWeather::spell(int stream, double days, Instant instant) const {
  const double place = days_since_1970(instant) / days;
  const auto knot = static_cast<std::int64_t>(std::floor(place));
  const auto at = [&](std::int64_t number) {
    return Random(seed_, Purpose::kSynthetic, {stream, number}).normal();
  };
  return 1.2 * std::lerp(at(knot), at(knot + 1), place - std::floor(place));
}

double SyntheticWeather::celsius(Instant instant) const {
  const double winter = std::cos(kWholeTurn * (days_since_1970(instant) - 20.0) / 365.2425) *
                        (location_.latitude < 0.0 ? -1.0 : 1.0);
  const double afternoon = std::cos(kWholeTurn * (solar_hour(instant, location_) - 14.5) / 24.0);
  return 10.0 - 9.0 * winter + (3.5 - 1.5 * winter) * afternoon + 2.5 * spell(kLongSpells, 9.0, instant) +
         2.0 * spell(kShortSpells, 2.0, instant);
}

double SyntheticWeather::irradiance(Instant instant) const {
  const double clear =
      1000.0 * std::max(0.0, std::sin(sun_elevation(instant, location_) * kWholeTurn / 360.0));
  return clear * std::clamp(0.55 + 0.25 * spell(kClouds, 1.0, instant), 0.1, 1.0);
}

double SyntheticWeather::felt_celsius(Instant instant) const {
  double before = 0.0;
  for (int hours = 6; hours <= 48; hours += 6) before += celsius(instant - std::chrono::hours(hours)) / 8.0;
  return (celsius(instant) + before) / 2.0;
}

void SyntheticWeather::write(const std::filesystem::path& path, Date from, Date to) const {
  CsvWriter file(path, {"timestamp", "temperature", "irradiance"});
  const Instant first = std::max(from - Days(3653), make_date(kFirstYear, 1, 1));
  for (Instant start = first; start < to + Days(2); start += std::chrono::hours(1)) {
    const Instant middle = start + std::chrono::minutes(30);
    file.text(format_utc(start))
        .number(std::round(10.0 * celsius(middle)) / 10.0 + 0.0)
        .number(std::round(irradiance(middle)))
        .end_row();
  }
  file.finish();
}

}  // namespace slpforge
