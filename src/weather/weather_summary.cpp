#include "weather/weather_summary.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "base/option_names.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// Of one quantity, over the rows that have it.
struct RowStatistics {
  std::int64_t count = 0;
  double sum = 0.0;
  double least = INFINITY;
  double greatest = -INFINITY;

  RowStatistics(std::span<const WeatherFile> files, std::vector<Observation> ZoneObservations::*quantity) {
    for (const WeatherFile& file : files) {
      for (const auto& [name, zone] : file.zones) {
        for (const Observation& one : zone.*quantity) add(one.value);
      }
    }
  }
  void add(double value) {
    ++count;
    sum += value;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  [[nodiscard]] double mean() const { return sum / static_cast<double>(count); }
  [[nodiscard]] Json if_any(double value) const { return count > 0 ? Json(value) : Json(); }
};

Json describe_rows(std::span<const WeatherFile> files) {
  Date first = files[0].first_date;
  Date last = files[0].last_date;
  for (const WeatherFile& file : files) {
    first = std::min(first, file.first_date);
    last = std::max(last, file.last_date);
  }
  const RowStatistics celsius(files, &ZoneObservations::celsius);
  const RowStatistics irradiance(files, &ZoneObservations::irradiance);
  return {{"first_date", format_date(first)},
          {"last_date", format_date(last)},
          {"temperatures", celsius.count},
          {"mean_celsius", celsius.if_any(celsius.mean())},
          {"lowest_celsius", celsius.if_any(celsius.least)},
          {"highest_celsius", celsius.if_any(celsius.greatest)},
          {"irradiances", irradiance.count},
          {"mean_irradiance", irradiance.if_any(irradiance.mean())}};
}

}  // namespace

Json summarise(std::span<const WeatherFile> files, const Weather& weather) {
  Json summary = describe_rows(files);
  int bridged = 0;
  int missing = 0;
  summary["zones"] = Json::array();
  for (const ZoneWeather& zone : weather.zones) {
    if (!zone.name.empty()) summary["zones"].push_back(zone.name);
    bridged += zone.celsius.bridged_hours;
    missing += zone.celsius.missing_hours();
  }
  summary["bridged_hours"] = bridged;
  summary["missing_hours"] = missing;
  for (const WeatherFile& file : files) {
    Json one = {{"path", file.name},
                {"source", file.source},
                {"step_minutes", file.step.count() / 60},
                {"taken_as", with_flags(file.reading)}};
    one.update(describe_rows({&file, 1}));
    summary["files"].push_back(one);
  }
  return summary;
}

std::string describe_in_words(std::span<const WeatherFile> files, const Weather& weather) {
  std::string text;
  for (const WeatherFile& file : files) {
    text += fmt::format("{}: weather ({}) from {} to {}, every {}.\n  {}\n", file.name, file.source,
                        format_date(file.first_date), format_date(file.last_date),
                        file.is_daily() ? "day" : counted(file.step.count() / 60, "minute"),
                        join(with_flags(file.reading), "\n  "));
    if (const RowStatistics celsius({&file, 1}, &ZoneObservations::celsius); celsius.count > 0) {
      text +=
          fmt::format("  {} from {:.1f} to {:.1f} °C, with a mean of {:.1f} °C.\n",
                      counted(celsius.count, "temperature"), celsius.least, celsius.greatest, celsius.mean());
    }
    if (const RowStatistics sun({&file, 1}, &ZoneObservations::irradiance); sun.count > 0)
      text += fmt::format("  Irradiance up to {:.0f} W/m², with a mean of {:.0f} W/m².\n", sun.greatest,
                          sun.mean());
  }
  for (const ZoneWeather& zone : weather.zones) {
    if (zone.celsius.empty()) continue;
    text += fmt::format("Gaps in the temperature{}: {} bridged, and {} too long to bridge.\n",
                        zone.name.empty() ? "" : " of " + quote(zone.name),
                        counted(zone.celsius.bridged_hours, "hour"),
                        counted(zone.celsius.missing_hours(), "hour"));
  }
  return text;
}

}  // namespace slpforge
