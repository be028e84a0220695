#include "weather/weather_columns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

constexpr std::string_view kLeast = "min minimum tmin tn tnk mintemp tempmin low lowest";
constexpr std::string_view kGreatest = "max maximum tmax tx txk maxtemp tempmax high highest";
constexpr std::string_view kAboutValues =
    "flag* quality qual* qc qn q code attribute* source count status departure *anomal* std normal id";

bool names_a_temperature(const Words& words) {
  const bool is_other = words.has(
      "dew* tau* dauw* rosee wet feucht* soil *boden* ground grass surface skin sea water wasser* apparent "
      "feel* "
      "felt gefuhl* *chill humidex road indoor inside innen* room raum* module panel cell tempo temporal*");
  const bool is_code =
      !words.all().empty() && Words(words.all()[0])
                                  .has(
                                      "t t2m tt ta tl tmp tmpc tmpf tmk tg tm tavg tmean tmed tair tas "
                                      "tre200* tmin tmax tn tx tnk txk drybulb");
  return !is_other && !words.has(kAboutValues) && (is_code || words.has("*temp* *lampotila* drybulb"));
}

/// Lower is surer. Empty if the name is not that of a mean or a spot reading of the air.
std::optional<int> temperature_rank(const Words& words) {
  if (!names_a_temperature(words) || words.has(kLeast) || words.has(kGreatest) || words.has("monthly"))
    return std::nullopt;
  if (words.has("daily")) return 3;
  if (words.is("temperature") || words.has("air luft* lucht* 2m dry outdoor outside ambient aussen* buiten*"))
    return 0;
  return words.has("*temp*") ? 1 : 2;
}

std::optional<int> irradiance_rank(const Words& words) {
  if (words.has("dif* dir* dni dhi beam long* lw net uv clear* clr* extra* terrestrial tilted toa index") ||
      words.has(kLeast) || words.has(kGreatest))
    return std::nullopt;
  if (words.is("q gh glo cglo fglberg") || (!words.all().empty() && Words(words.all()[0]).has("gre000*")))
    return 1;
  if (words.has("flag* quality qual* qc qn code status source")) return std::nullopt;
  if (words.has("irradiance ghi glob* glbl shortwave ssrd allsky")) return 0;
  return words.has("*irrad* *radiation* *strahlung* *straling* rayonnement solar srad") &&
                 !words.has("time hour* zenith azimuth elevation energy")
             ? std::optional(2)
             : std::nullopt;
}

/// The columns of the lowest rank.
template <class Rank>
std::vector<std::size_t> surest(const std::vector<std::string>& names, Rank rank_of) {
  std::vector<std::size_t> found;
  std::optional<int> lowest;
  for (std::size_t column = 0; column < names.size(); ++column) {
    const std::optional<int> rank = rank_of(Words(names[column]));
    if (!rank || (lowest && rank > lowest)) continue;
    if (rank != lowest) found.clear();
    lowest = rank;
    found.push_back(column);
  }
  return found;
}

template <class Fits>
std::optional<std::size_t> first_named(const std::vector<std::string>& names, Fits fits) {
  const auto found =
      std::find_if(names.begin(), names.end(), [&](const std::string& name) { return fits(Words(name)); });
  return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

/// The median distance between neighbours.
double usual_change(std::span<const double> values) {
  std::vector<double> changes;
  for (std::size_t at = 1; at < values.size(); ++at) changes.push_back(std::abs(values[at] - values[at - 1]));
  if (changes.empty()) return 0.0;
  std::nth_element(changes.begin(), changes.begin() + std::ssize(changes) / 2, changes.end());
  return changes[changes.size() / 2];
}

}  // namespace

WeatherColumns find_weather_columns(const std::vector<std::string>& names, const std::string& file) {
  WeatherColumns found{surest(names, temperature_rank)};
  if (found.temperature.size() > 1) {
    const std::string& first = names[found.temperature[0]];
    const std::string& second = names[found.temperature[1]];
    // The same readings in two units are no choice.
    if (temperature_unit_in(first) == temperature_unit_in(second) || !temperature_unit_in(first)) {
      refuse(
          "{}: both {} and {} could be the temperature. Keep one or, for several places, give each its own "
          "rows and a column zone.",
          file, quote(first), quote(second));
    }
    found.temperature.resize(1);
  }
  if (found.temperature.empty()) {
    const auto extreme = [&](std::string_view which) {
      return first_named(names,
                         [&](const Words& words) { return names_a_temperature(words) && words.has(which); });
    };
    if (const auto least = extreme(kLeast), greatest = extreme(kGreatest); least && greatest)
      found.temperature = {*least, *greatest};
  }
  if (const std::vector<std::size_t> columns = surest(names, irradiance_rank); !columns.empty())
    found.irradiance = columns[0];
  found.zone = first_named(
      names, [](const Words& words) { return words.is("zone weatherzone wetterzone klimazone"); });
  if (!found.zone) {
    found.zone = first_named(names, [](const Words& words) {
      return words.is(
          "station stationid stationsid stationname stn site location locationid city region numposte");
    });
    found.zone_is_station = true;
  }
  return found;
}

bool marks_a_gap(double value) {
  constexpr std::array kMarks = {-99999.0, -9999.9, -9999.0, -999.9, -999.0, -99.99,
                                 -99.9,    999.9,   9999.0,  9999.9, 99999.0};
  return std::find(kMarks.begin(), kMarks.end(), value) != kMarks.end();
}

std::optional<TemperatureUnit> temperature_unit_in(std::string_view text) {
  const Words words(text);
  if (words.has("tenth* zehntel* dixieme* deci*") || text.find("0.1") != std::string_view::npos ||
      text.find("1/10") != std::string_view::npos)
    return TemperatureUnit::kTenths;
  if (words.has("f degf fahrenheit tmpf tempf") || text.find("℉") != std::string_view::npos)
    return TemperatureUnit::kFahrenheit;
  if (words.has("k degk kelvin")) return TemperatureUnit::kKelvin;
  if (words.has("c degc celsius tmpc tempc tmk tu") || text.find("℃") != std::string_view::npos)
    return TemperatureUnit::kCelsius;
  return std::nullopt;
}

std::vector<TemperatureUnit> possible_units(std::span<const double> values, double hours) {
  using enum TemperatureUnit;
  const auto count = static_cast<double>(values.size());
  const bool are_whole =
      std::all_of(values.begin(), values.end(), [](double value) { return value == std::floor(value); });
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  const double change = usual_change(values);
  const auto fits = [&](TemperatureUnit unit) {
    const auto odd = std::count_if(values.begin(), values.end(),
                                   [&](double value) { return !can_be_celsius(to_celsius(value, unit)); });
    // A slip or two is refused with its line, and says nothing of the unit.
    const bool is_in_range = odd <= (count >= 24 ? 2 : 0) + static_cast<long>(count / 5000);
    // No place has a month above 40 °C.
    return is_in_range && (count * hours < 30 * 24 || to_celsius(mean, unit) <= 40.0) &&
           (unit != kTenths || are_whole);
  };
  // Degrees Celsius are the contract, unless the values leap as only tenths would.
  if (fits(kCelsius) && !(are_whole && count >= 24 && change >= (hours <= 1.0 ? 4.0 : 10.0)))
    return {kCelsius};
  std::vector<TemperatureUnit> units;
  for (const TemperatureUnit unit : {kFahrenheit, kKelvin, kTenths}) {
    if (fits(unit)) units.push_back(unit);
  }
  // As tenths, a year of whole degrees Fahrenheit would stay between -3 and 12 °C, which no inhabited place
  // does.
  if (units.size() == 2 && count * hours >= 300 * 24) units.pop_back();
  return units;
}

double to_celsius(double value, TemperatureUnit unit) {
  if (unit == TemperatureUnit::kFahrenheit) return (value - 32.0) / 1.8;
  if (unit == TemperatureUnit::kKelvin) return value - 273.15;
  return unit == TemperatureUnit::kTenths ? value / 10.0 : value;
}

double irradiance_factor(std::string_view text, double seconds) {
  const Words words(text);
  if (words.has("lberg jcm*") || (words.has("j joule*") && words.has("cm*"))) return 1e4 / seconds;
  if (words.has("mj*")) return 1e6 / seconds;
  if (words.has("kj*")) return 1e3 / seconds;
  if (words.has("j jm* joule* ssrd")) return 1.0 / seconds;
  if (words.has("kwh*") || (words.has("kw") && words.has("hr"))) return 3.6e6 / seconds;
  if (words.has("wh whm*")) return 3600.0 / seconds;
  if (words.is("q glo")) return 1e4 / seconds;  // The Dutch and the French service, in J/cm².
  return words.has("kw") ? 1e3 : 1.0;
}

}  // namespace slpforge
