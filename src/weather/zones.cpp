#include "weather/zones.hpp"

#include <algorithm>
#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {

ZonedWeather WeatherInput::for_customers(std::span<const std::string> customers) const {
  if (weather.empty()) return {};
  std::map<std::string, int> places;
  std::vector<std::string> names;
  for (const ZoneWeather& zone : weather.zones) {
    places.emplace(zone.name, static_cast<int>(places.size()));
    names.push_back(quote(zone.name));
  }
  ZonedWeather result{{{}, weather.location}, std::vector<int>(customers.size(), 0)};
  std::vector<int> used(weather.zones.size(), 0);
  for (std::size_t customer = 0; customer < customers.size(); ++customer) {
    const auto listed = zones.find(customers[customer]);
    const std::string zone = listed == zones.end() ? "" : listed->second;
    if (const auto found = places.find(zone); found != places.end()) {
      result.zone_of[customer] = found->second;
    } else if (zone.empty() && places.size() > 1) {
      if (customers[customer].empty())
        refuse("The weather has the zones {}. Pass one as `zone`.", join(names));
      refuse("Customer {} has no zone, and the weather has {}. Give each customer one in `zones`.",
             quote(customers[customer]), join(names));
    } else if (!zone.empty() && !places.contains("")) {
      refuse("Zone {}{} has no weather; there is only {}. Add its weather, or correct its name.", quote(zone),
             customers[customer].empty() ? "" : " of customer " + quote(customers[customer]), join(names));
    }
    used[result.zone_of[customer]] = 1;
  }
  std::vector<int> new_place(used.size());
  for (std::size_t zone = 0; zone < used.size(); ++zone) {
    new_place[zone] = static_cast<int>(result.weather.zones.size());
    if (used[zone] != 0) result.weather.zones.push_back(weather.zones[zone]);
  }
  for (int& zone : result.zone_of) zone = new_place[zone];
  return result;
}

}  // namespace slpforge
