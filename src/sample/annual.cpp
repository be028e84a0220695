#include "sample/annual.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <unordered_map>

#include "engine/scan.hpp"
#include "model/forecaster.hpp"

namespace slpforge {
namespace {

/// Less than this a year is no consumption. Dividing by it could overflow.
constexpr double kLeastAnnualKwh = 1e-9;

Matrix<float> shares_of(const Layout& layout, std::span<const int> layers, const Model* mean) {
  Matrix<float> shares;
  const std::optional<Forecaster> forecaster =
      mean != nullptr ? std::optional<Forecaster>(*mean) : std::nullopt;
  for (const int layer : layers) {
    const Date date = layout.date_of(layer);
    const double flat = 1.0 / days_in_year(year_of(date)) / layout.clock.slots;
    const std::vector<double> row = forecaster ? forecaster->shares(mean->all_profile(), date)
                                               : std::vector<double>(layout.clock.slots, flat);
    shares.append(std::vector<float>(row.begin(), row.end()));
  }
  return shares;
}

}  // namespace

std::pair<int, int> pooled_years(int year, std::span<const double> shares, double least_share) {
  const int last = static_cast<int>(shares.size()) - 1;
  int from = year;
  int to = year;
  while ((from > 0 || to < last) &&
         std::accumulate(shares.begin() + from, shares.begin() + to + 1, 0.0) < least_share) {
    from = std::max(from - 1, 0);
    to = std::min(to + 1, last);
  }
  return {from, to};
}

CustomerYears YearTotals::annual_kwh(double least_share) const {
  CustomerYears annual = kwh;
  const auto customers = static_cast<int>(kwh.values().size()) / kwh.years();
  std::vector<double> shares(kwh.years());
  for (int customer = 0; customer < customers; ++customer) {
    for (int year = 0; year < kwh.years(); ++year) shares[year] = share(year, customer);
    for (int year = 0; year < kwh.years(); ++year) {
      const auto [from, to] = pooled_years(year, shares, least_share);
      double read = 0.0;
      double covered = 0.0;
      for (int other = from; other <= to; ++other) {
        read += kwh(other, customer);
        covered += share(other, customer);
      }
      const bool consumes = covered > 0.0 && read > kLeastAnnualKwh * covered;
      annual(year, customer) = consumes ? static_cast<float>(read / covered) : 0.0F;
    }
  }
  return annual;
}

YearTotals total_by_year(const Panel& panel, std::span<const int> layers, const Model* mean) {
  const Layout& layout = panel.layout();
  YearTotals totals{CustomerYears(layout), CustomerYears(layout), {}};
  totals.monthly_share =
      Matrix<float>((panel.end_block() - panel.first_block()) * kLanes, 12 * totals.kwh.years(), 0.0F);
  ScanRequest by_month{kernels::Scan::kTotals, std::vector<std::vector<int>>(totals.monthly_share.columns())};
  for (const int layer : layers)
    by_month.sets[12 * totals.kwh.row_of(layout.date_of(layer)) + month_of(layout.date_of(layer)) - 1]
        .push_back(layer);
  std::vector<int> days;
  for (const std::vector<int>& month : by_month.sets) days.insert(days.end(), month.begin(), month.end());
  const Matrix<float> shares = shares_of(layout, days, mean);
  by_month.table = shares.values();
  scan_customers(panel, {&by_month, 1}, [&](int customer, std::span<const Scanned> found) {
    for (int year = 0; year < totals.kwh.years(); ++year) {
      double kwh = 0.0;
      double share = 0.0;
      for (int month = 12 * year; month < 12 * (year + 1); ++month) {
        kwh += found[0](month, kernels::kSum);
        share += totals.monthly_share(customer - panel.first_customer(), month) =
            found[0](month, kernels::kReadShare);
      }
      totals.kwh(year, customer) = static_cast<float>(kwh);
      totals.share(year, customer) = static_cast<float>(share);
    }
  });
  panel.engine().ranks.gather(totals.kwh.values());
  panel.engine().ranks.gather(totals.share.values());
  return totals;
}

CustomerYears annual_from_entries(const Layout& layout, std::span<const CustomerEntry> entries) {
  std::unordered_map<std::string_view, std::map<int, double>> listed;
  for (const CustomerEntry& entry : entries)
    listed[entry.customer][entry.year.value_or(0)] = entry.annual_kwh;
  CustomerYears annual(layout);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const auto found = listed.find(layout.customers[customer]);
    for (int year = 0; year < annual.years() && found != listed.end(); ++year) {
      auto entry = found->second.upper_bound(annual.first_year() + year);
      if (entry != found->second.begin()) --entry;
      if (entry->second > kLeastAnnualKwh) annual(year, customer) = static_cast<float>(entry->second);
    }
  }
  return annual;
}

double latest_annual_kwh(const CustomerYears& annual_kwh, int customer) {
  for (int year = annual_kwh.years() - 1; year >= 0; --year) {
    if (annual_kwh(year, customer) > 0.0F) return annual_kwh(year, customer);
  }
  return 0.0;
}

std::vector<int> all_layers(const Layout& layout) {
  std::vector<int> layers(layout.layers());
  std::iota(layers.begin(), layers.end(), 0);
  return layers;
}

CustomerYears without(CustomerYears annual_kwh, const std::vector<bool>& marks) {
  for (int customer = 0; customer < std::ssize(marks); ++customer) {
    for (int year = 0; year < annual_kwh.years() && marks[customer]; ++year)
      annual_kwh(year, customer) = 0.0F;
  }
  return annual_kwh;
}

std::vector<double> latest_of_all(const CustomerYears& annual_kwh, const Layout& layout) {
  std::vector<double> latest(layout.customers.size());
  for (int customer = 0; customer < layout.customer_count(); ++customer)
    latest[customer] = latest_annual_kwh(annual_kwh, customer);
  return latest;
}

}  // namespace slpforge
