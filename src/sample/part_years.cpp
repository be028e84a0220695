#include "sample/part_years.hpp"

#include <algorithm>
#include <numeric>

#include "model/forecaster.hpp"

namespace slpforge {

PartYears::PartYears(const Panel& panel, const YearTotals& totals, const Model& mean)
    : panel_(&panel),
      first_year_(totals.kwh.first_year()),
      years_(totals.kwh.years()),
      coverage_(totals.monthly_share) {
  mean_shares_.append(monthly_shares(mean).row(mean.all_profile()));
  for (std::size_t own = 0; own < coverage_.rows(); ++own) {
    for (std::size_t month = 0; month < coverage_.columns(); ++month) {
      coverage_(own, month) = mean_shares_(0, month) > 0.0
                                  ? static_cast<float>(coverage_(own, month) / mean_shares_(0, month))
                                  : 0.0F;
    }
  }
}

Matrix<double> PartYears::monthly_shares(const Model& model) const {
  const Forecaster forecaster(model);
  Matrix<double> shares(model.profiles.size(), 12 * years_, 0.0);
  for (Date date = make_date(first_year_, 1, 1); year_of(date) < first_year_ + years_; date += Days(1)) {
    const int month = 12 * (year_of(date) - first_year_) + month_of(date) - 1;
    const std::vector<double> day = forecaster.day_shares(date);
    for (std::size_t profile = 0; profile < shares.rows(); ++profile) shares(profile, month) += day[profile];
  }
  return shares;
}

CustomerYears PartYears::adjust(const CustomerYears& annual_kwh, const Model& model,
                                std::span<const int> profile_of) const {
  const Matrix<double> shares = monthly_shares(model);
  const int all = model.all_profile();
  CustomerYears adjusted(panel_->layout());
  for (int customer = panel_->first_customer(); customer < panel_->end_customer(); ++customer) {
    const std::span<const float> coverage = coverage_.row(customer - panel_->first_customer());
    const auto covered = [&](std::span<const double> monthly, int from_year, int to_year) {
      return std::inner_product(coverage.begin() + 12 * from_year, coverage.begin() + 12 * (to_year + 1),
                                monthly.begin() + 12 * from_year, 0.0);
    };
    const int profile = profile_of.empty() || profile_of[customer] < 0 ? all : profile_of[customer];
    for (int year = 0; year < years_; ++year) {
      const auto [from, to] = pooled_years(year, years_, covered(mean_shares_.row(0), year, year));
      const double own = covered(shares.row(profile), from, to);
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
