#include "api/weather_input.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tables/lists.hpp"
#include "weather/sun.hpp"

namespace slpforge {

std::vector<std::filesystem::path> WeatherRequest::with_files(
    std::vector<std::filesystem::path> inputs) const {
  inputs.insert(inputs.end(), files.begin(), files.end());
  if (!zones.empty()) inputs.push_back(zones);
  return inputs;
}

std::vector<WeatherFile> WeatherRequest::read_files(Session& session) const {
  constexpr const char* kNone = "there is no `weather`";
  session.warn_of({{"weather_unit", reading.unit && files.empty(), kNone},
                   {"weather_timezone", !reading.file_timezone.empty() && files.empty(), kNone},
                   {"zones", !zones.empty() && files.empty(), kNone}});
  std::vector<WeatherFile> read;
  for (const std::filesystem::path& path : files) {
    if (read.emplace_back(read_weather_file(path, reading)).is_typical_year)
      session.progress().warn(path.string() +
                              ": its months are of different years, so it is not the weather of any period.");
  }
  return read;
}

WeatherInput WeatherRequest::read(Session& session) const {
  const std::vector<WeatherFile> read = read_files(session);
  WeatherInput input{join_weather(read), {}};
  if (location) input.weather.location = location;
  if (files.empty()) return input;
  if (input.weather.zones[0].celsius.empty())
    refuse("{}: it has irradiance alone. Repeat `weather` with a file of temperatures.", files[0].string());
  for (const WeatherFile& file : read) session.progress().note(file.name + ": " + join(file.reading, " "));
  int bridged = 0;
  for (const ZoneWeather& zone : input.weather.zones) bridged += zone.celsius.bridged_hours;
  if (bridged > 0)
    session.progress().note(
        fmt::format("Gaps of {} in the temperature are bridged.", counted(bridged, "hour")));
  warn_of_shifts(session.progress(), input.weather, reading.timezone);
  if (zones.empty()) return input;
  for (const GroupEntry& entry : read_groups(zones, "zone")) input.zones[entry.customer] = entry.group;
  session.warn_of({{"zones", input.weather.zones[0].name.empty(), "the weather names no zone"}});
  return input;
}

void warn_of_shifts(Progress& progress, const Weather& weather, const std::string& timezone) {
  const std::optional<Location> place = weather.location ? weather.location : location_of_zone(timezone);
  for (const ZoneWeather& zone : weather.zones) {
    const std::optional<double> shift = place ? shift_against_sun(zone, *place) : std::nullopt;
    if (!shift) continue;
    progress.warn(
        fmt::format("The weather{} seems shifted against the sun: its daily cycle comes about {} too {}. "
                    "Check `weather_timezone` and `location`.",
                    zone.name.empty() ? "" : " of " + quote(zone.name),
                    counted(std::lround(std::abs(*shift)), "hour"), *shift > 0.0 ? "late" : "early"));
  }
}

ForecastWeather::ForecastWeather(Session& session, WeatherRequest request, const AssignedModel& assigned,
                                 std::span<const CustomerEntry> customers, Date from, Date to) {
  const Model& model = assigned.model;
  if (model.weather) request.location = model.weather->basis->location;
  WeatherInput input = request.read(session);
  if (input.weather.empty()) return;
  std::vector<std::string> ids;
  for (const CustomerEntry& entry : customers) {
    ids.push_back(entry.customer);
    if (!entry.zone.empty()) input.zones.try_emplace(entry.customer, entry.zone);
  }
  for (const CustomerEntry& entry : assigned.assignments) {
    if (!entry.zone.empty()) input.zones.try_emplace(entry.customer, entry.zone);
  }
  const ZonedWeather& zoned =
      zoned_.emplace(model.weather ? input.for_customers(ids) : ZonedWeather{input.weather, {}});
  if (model.weather) known_.emplace(*model.weather->basis, zoned, model.clock, from - Days(1), to + Days(1));
  session.warn_of({{"weather", !model.weather, "the model was derived without weather"}});

  std::vector<Matrix<double>> zones;
  for (const ZoneWeather& zone : zoned.weather.zones)
    zones.push_back(by_slot(zone.celsius, model.clock, from, to));
  for (std::size_t day = 0; day < zones[0].rows(); ++day) {
    double sum = 0.0;
    for (const Matrix<double>& zone : zones)
      sum = std::accumulate(zone.row(day).begin(), zone.row(day).end(), sum);
    if (!std::isnan(sum))
      mean_celsius_[from + Days(day)] = sum / static_cast<double>(zones.size()) / model.clock.slots;
  }
}

ForecastWeather::ForecastWeather(const ForecastWeather& other, const Model& model, Date from, Date to)
    : mean_celsius_(other.mean_celsius_) {
  if (other.known_ && other.zoned_ && model.weather)
    known_.emplace(*model.weather->basis, *other.zoned_, model.clock, from - Days(1), to + Days(1));
}

Json ForecastWeather::report(Progress& progress, std::span<const Date> dates) const {
  if (!known_) return {{"days_with_weather", 0}};
  for (const std::string& warning : known_->warnings(dates)) progress.warn(warning);
  const std::vector<Date> unknown = known_->unknown_among(dates);
  auto rest = dates.end();
  for (auto one = unknown.rbegin(); one != unknown.rend() && *one == *(rest - 1); ++one) --rest;
  return {{"days_with_weather", dates.size() - unknown.size()},
          {"normal_weather_from", rest == dates.end() ? Json() : Json(format_date(*rest))}};
}

std::vector<CustomerEntry> entries_of(const std::vector<std::string>& customers) {
  std::vector<CustomerEntry> entries(customers.size());
  for (std::size_t at = 0; at < entries.size(); ++at) entries[at].customer = customers[at];
  return entries;
}

}  // namespace slpforge
