#include "weather/known_weather.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// After fifteen half-lives of the slowest term, nothing is left of where the smoothing began.
constexpr int kLeadDays = 60;

const NormalWeather& normal_for(const WeatherBasis& basis, const std::string& zone) {
  std::vector<std::string> names;
  for (const NormalWeather& normal : basis.zones) {
    if (normal.zone == zone || basis.zones.size() == 1) return normal;
    names.push_back(quote(normal.zone));
  }
  refuse("The model has normal weather for the zones {}, and `weather` {}. Name its zones as the model does.",
         join(names), zone.empty() ? "names no zone" : "has " + quote(zone));
}

/// One quantity by [day][slot], as finely as the terms were fitted. Daily means get the normal daily cycle.
Matrix<double> input_for(const WeatherTerm& term, const ZoneWeather& zone, const NormalWeather& normal,
                         const Clock& clock, Date from, Date to) {
  const bool is_celsius = term.input == WeatherTerm::Input::kTemperature;
  const HourlySeries& series = is_celsius ? zone.celsius : zone.irradiance;
  Matrix<double> values = by_slot(series, clock, from, to);
  if (term.is_of_daily_means) return series.is_daily ? values : from_daily_means(values);
  for (std::size_t day = 0; day < values.rows() && series.is_daily; ++day) {
    const std::span<const double> cycle =
        (is_celsius ? normal.celsius : normal.irradiance).row(normal_day_of(from + Days(day)));
    const double mean = std::accumulate(cycle.begin(), cycle.end(), 0.0) / clock.slots;
    for (int slot = 0; slot < clock.slots; ++slot) {
      double& value = values(day, slot);
      value = is_celsius ? value + cycle[slot] - mean : value * cycle[slot] / std::max(mean, 1.0);
    }
  }
  return values;
}

std::vector<double> known_values(std::span<const double> values) {
  std::vector<double> known(values.begin(), values.end());
  std::erase_if(known, [](double value) { return std::isnan(value); });
  return known;
}

std::vector<KnownWeather::Day> days_of(const WeatherBasis& basis, const ZoneWeather& zone, const Clock& clock,
                                       Date from, Date to) {
  const NormalWeather& normal = normal_for(basis, zone.name);
  const std::size_t measured = basis.measured();
  std::vector<Matrix<double>> inputs(measured);
  for_each_in_parallel(measured, [&](std::size_t term) {
    inputs[term] =
        smoothed(input_for(basis.terms[term], zone, normal, clock, from - Days(kLeadDays), to + Days(1)),
                 basis.terms[term].half_life_hours);
  });
  const Matrix<double> celsius = by_slot(zone.celsius, clock, from, to);
  const TimeZone time_zone(clock.timezone);
  std::vector<KnownWeather::Day> days(celsius.rows());
  for_each_in_parallel(days.size(), [&](std::size_t index) {
    const std::vector<double> known = known_values(celsius.row(index));
    // An evening or a morning alone is no day's weather.
    if (2 * std::ssize(known) <= clock.slots) return;
    KnownWeather::Day& day = days[index];
    const Date date = from + Days(index);
    day.mean_celsius = std::accumulate(known.begin(), known.end(), 0.0) / static_cast<double>(known.size());
    day.terms = Matrix<float>(measured, clock.slots, 0.0F);
    for (std::size_t at = 0; at < measured; ++at) {
      const WeatherTerm& term = basis.terms[at];
      const std::span<const double> input = inputs[at].row(index + kLeadDays);
      const std::span<const double> usual = normal.terms[at].row(normal_day_of(date));
      for (int slot = 0; slot < clock.slots; ++slot) {
        if (!std::isnan(input[slot]))
          day.terms(at, slot) = static_cast<float>(term.value(input[slot]) - usual[slot]);
        day.is_extreme = day.is_extreme || input[slot] < term.lowest || input[slot] > term.highest;
      }
      if (term.input == WeatherTerm::Input::kIrradiance)
        day.lacks_irradiance = std::isnan(input[clock.slots / 2]);
    }
    const Matrix<float> daylight =
        daylight_on(basis.daylight(), time_zone, clock.slots, basis.location.value_or(Location()), date);
    for (std::size_t term = 0; term < daylight.rows(); ++term) day.terms.append(daylight.row(term));
  });
  return days;
}

std::string span_in_words(std::span<const Date> dates) {
  return dates.size() == 1 ? format_date(dates[0])
                           : fmt::format("{} from {} to {}", counted(std::ssize(dates), "day"),
                                         format_date(dates.front()), format_date(dates.back()));
}

}  // namespace

KnownWeather::KnownWeather(const WeatherBasis& basis, const ZonedWeather& zoned, const Clock& clock,
                           Date from, Date to)
    : first_(from), zone_of_(zoned.zone_of) {
  for (const ZoneWeather& zone : zoned.weather.zones) {
    names_.push_back(zone.name);
    normal_zones_.push_back(static_cast<int>(&normal_for(basis, zone.name) - basis.zones.data()));
    const Date end = std::chrono::ceil<Days>(zone.celsius.middle_of(zone.celsius.values.size()));
    days_.push_back(days_of(basis, zone, clock, from, std::min(to, end)));
  }
}

const KnownWeather::Day* KnownWeather::day(int zone, Date date) const {
  const int index = days_between(first_, date);
  if (index < 0 || index >= std::ssize(days_[zone]) || days_[zone][index].terms.empty()) return nullptr;
  return &days_[zone][index];
}

std::vector<Date> KnownWeather::unknown_among(std::span<const Date> dates) const {
  std::vector<Date> unknown;
  for (const Date date : dates) {
    bool is_known = true;
    for (int zone = 0; zone < zones(); ++zone) is_known = is_known && day(zone, date) != nullptr;
    if (!is_known) unknown.push_back(date);
  }
  return unknown;
}

std::vector<std::string> KnownWeather::warnings(std::span<const Date> dates) const {
  const auto those = [&](bool Day::*mark) {
    std::vector<Date> marked;
    for (const Date date : dates) {
      bool is_marked = false;
      for (int zone = 0; zone < zones(); ++zone)
        is_marked = is_marked || (day(zone, date) != nullptr && day(zone, date)->*mark);
      if (is_marked) marked.push_back(date);
    }
    return marked;
  };
  std::vector<std::string> messages;
  if (const std::vector<Date> unknown = unknown_among(dates); !unknown.empty()) {
    const bool is_the_end = unknown[0] == dates[dates.size() - unknown.size()];
    messages.push_back(
        is_the_end
            ? fmt::format("The weather does not reach {}, so normal weather is used from that date on.",
                          format_date(unknown[0]))
            : fmt::format("The weather misses {}, so normal weather is used there.", span_in_words(unknown)));
  }
  if (const std::vector<Date> extreme = those(&Day::is_extreme); !extreme.empty()) {
    messages.push_back(fmt::format(
        "The temperature is far beyond what the training saw on {}. The response is held at its limit there, "
        "so the load is a guess. Check the unit too.",
        span_in_words(extreme)));
  }
  if (const std::vector<Date> dark = those(&Day::lacks_irradiance); !dark.empty())
    messages.push_back(fmt::format("The weather has no irradiance for {}, so it is taken to be normal.",
                                   span_in_words(dark)));
  return messages;
}

}  // namespace slpforge
