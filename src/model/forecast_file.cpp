#include "model/forecast_file.hpp"

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "base/csv_writer.hpp"
#include "base/linear_algebra.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// The profiles that a list of customers uses.
struct Portfolio {
  std::vector<int> profiles;
  std::vector<double> annual_kwh;  ///< For each of them.
  std::vector<std::size_t> place;  ///< For each customer, where its profile stands among them.
  int unknown = 0;
};

Portfolio match_profiles(const AssignedModel& assigned, std::span<const CustomerEntry> customers) {
  std::unordered_map<std::string_view, std::string_view> known;
  for (const CustomerEntry& entry : assigned.assignments) known[entry.customer] = entry.profile;
  Portfolio portfolio;
  std::map<std::string_view, std::size_t> used;
  std::unordered_set<std::string_view> seen;
  for (const CustomerEntry& entry : customers) {
    if (!seen.insert(entry.customer).second)
      refuse("{}: customer {} appears for two years. Keep one line.", entry.place, quote(entry.customer));
    std::string_view name = entry.profile;
    if (name.empty()) {
      const auto found = known.find(entry.customer);
      name = found == known.end() ? kAllProfile : found->second;
      portfolio.unknown += found == known.end() ? 1 : 0;
    }
    const auto [place, is_new] = used.try_emplace(name, used.size());
    if (is_new) {
      const std::optional<int> profile = assigned.model.find_profile(name);
      if (!profile)
        refuse("{}: the model has no profile {}. Use one from its profiles.csv, or leave the cell empty.",
               entry.place, quote(name));
      portfolio.profiles.push_back(*profile);
      portfolio.annual_kwh.push_back(0.0);
    }
    portfolio.annual_kwh[place->second] += entry.annual_kwh;
    portfolio.place.push_back(place->second);
  }
  return portfolio;
}

}  // namespace

ForecastReport write_forecast(const std::filesystem::path& path, const AssignedModel& assigned,
                              std::span<const CustomerEntry> customers, const ForecastOptions& options,
                              bool per_customer, Progress& progress) {
  const Portfolio portfolio = match_profiles(assigned, customers);
  const std::span<const CustomerEntry> columns = per_customer ? customers : customers.first(0);
  const TimeZone zone(assigned.model.clock.timezone);
  CsvWriter file(path);
  file.text("timestamp");
  if (!per_customer) file.text("kwh");
  for (const CustomerEntry& entry : columns) file.text(entry.customer);
  file.end_row();

  ForecastReport report{0, 0.0, portfolio.unknown};
  forecast_shares(Forecaster(assigned.model), portfolio.profiles, options,
                  [&](Instant start, std::span<const double> shares) {
                    const double kwh = dot(shares, portfolio.annual_kwh);
                    file.text(zone.format(start));
                    if (!per_customer) file.number(kwh);
                    for (std::size_t customer = 0; customer < columns.size(); ++customer)
                      file.number(columns[customer].annual_kwh * shares[portfolio.place[customer]]);
                    file.end_row();
                    if (report.intervals++ % 256 == 0)
                      progress.advance("Forecasting", days_between(options.from, zone.date_at(start)) /
                                                          (days_between(options.from, options.to) + 1.0));
                    report.total_kwh += kwh;
                  });
  file.finish();
  return report;
}

}  // namespace slpforge
