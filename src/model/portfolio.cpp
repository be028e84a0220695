#include "model/portfolio.hpp"

#include <map>
#include <unordered_set>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {

Portfolio match_profiles(const AssignedModel& assigned, const Forecaster& forecaster,
                         std::span<const CustomerEntry> customers) {
  Portfolio portfolio;
  std::map<std::pair<std::string_view, int>, std::size_t> used;
  std::unordered_set<std::string_view> seen;
  for (const CustomerEntry& entry : customers) {
    if (!seen.insert(entry.customer).second)
      refuse("{}: customer {} appears for two years. Keep one line.", entry.place, quote(entry.customer));
    const std::string_view name = entry.profile.empty() ? kAllProfile : std::string_view(entry.profile);
    const int zone = forecaster.zone_of(static_cast<int>(portfolio.place.size()));
    const auto [place, is_new] = used.try_emplace({name, zone}, used.size());
    if (is_new) {
      const std::optional<int> profile = assigned.model.find_profile(name);
      if (!profile)
        refuse("{}: the model has no profile {}. Use one from its profiles.csv, or leave the cell empty.",
               entry.place, quote(name));
      portfolio.profiles.push_back(*profile);
      portfolio.zones.push_back(zone);
      portfolio.annual_kwh.push_back(0.0);
    }
    portfolio.annual_kwh[place->second] += entry.annual_kwh;
    portfolio.place.push_back(place->second);
  }
  return portfolio;
}

}  // namespace slpforge
