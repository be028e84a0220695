#include "sample/part_years.hpp"

#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "model/forecaster.hpp"

namespace slpforge {

PartYears::PartYears(const Panel& panel, std::span<const int> layers, const YearTotals& totals,
                     const Model& mean, double least_share)
    : panel_(&panel),
      first_year_(totals.kwh.first_year()),
      years_(totals.kwh.years()),
      least_share_(least_share),
      coverage_(totals.monthly_share) {
  for (const int layer : layers) {
    if (layer < panel.layout().days && panel.peak_kwh(layer) >= 0.0)
      dates_.push_back(panel.layout().date_of(layer));
  }
  mean_shares_.append(monthly_shares(Forecaster(mean), 0).row(mean.all_profile()));
  for (std::size_t own = 0; own < coverage_.rows(); ++own) {
    for (std::size_t month = 0; month < coverage_.columns(); ++month) {
      coverage_(own, month) = mean_shares_(0, month) > 0.0
                                  ? static_cast<float>(coverage_(own, month) / mean_shares_(0, month))
                                  : 0.0F;
    }
  }
}

Matrix<double> PartYears::monthly_shares(const Forecaster& forecaster, int zone) const {
  Matrix<double> shares(forecaster.model().profiles.size(), 12 * years_, 0.0);
  std::vector<std::vector<double>> days(dates_.size());
  for_each_in_parallel(days.size(),
                       [&](std::size_t day) { days[day] = forecaster.day_shares(dates_[day], zone); });
  for (std::size_t day = 0; day < days.size(); ++day) {
    const int month = 12 * (year_of(dates_[day]) - first_year_) + month_of(dates_[day]) - 1;
    for (std::size_t profile = 0; profile < shares.rows(); ++profile)
      shares(profile, month) += days[day][profile];
  }
  return shares;
}

CustomerYears PartYears::adjust(const CustomerYears& annual_kwh, const Forecaster& forecaster,
                                std::span<const int> profile_of) const {
  std::vector<Matrix<double>> shares(forecaster.zones());
  for (int zone = 0; zone < forecaster.zones(); ++zone) shares[zone] = monthly_shares(forecaster, zone);
  const int all = forecaster.model().all_profile();
  CustomerYears adjusted(panel_->layout());
  std::vector<double> read(years_);
  const int end = panel_->end_customer();
#pragma omp parallel for firstprivate(read)
  for (int customer = panel_->first_customer(); customer < end; ++customer) {
    const std::span<const float> coverage = coverage_.row(customer - panel_->first_customer());
    const auto covered = [&](std::span<const double> monthly, int from_year, int to_year) {
      return std::inner_product(coverage.begin() + 12 * from_year, coverage.begin() + 12 * (to_year + 1),
                                monthly.begin() + 12 * from_year, 0.0);
    };
    const int profile = profile_of.empty() || profile_of[customer] < 0 ? all : profile_of[customer];
    for (int year = 0; year < years_; ++year) read[year] = covered(mean_shares_.row(0), year, year);
    for (int year = 0; year < years_; ++year) {
      const auto [from, to] = pooled_years(year, read, least_share_);
      const double own = covered(shares[forecaster.zone_of(customer)].row(profile), from, to);
      // A profile with next to nothing in those months says little about the rest of the year.
      const double factor =
          own > 0.0 ? std::clamp(covered(mean_shares_.row(0), from, to) / own, 0.25, 4.0) : 1.0;
      adjusted(year, customer) = static_cast<float>(annual_kwh(year, customer) * factor);
    }
  }
  panel_->engine().ranks.gather(adjusted.values());
  return adjusted;
}

}  // namespace slpforge
