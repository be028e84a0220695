#include "derive/type_residuals.hpp"

#include <map>
#include <vector>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

/// A mild or a cold spell lasts for weeks, so weeks tell much less than their number suggests. A type's
/// mean residual is kept only past this many times its variance, or about five standard errors.
constexpr double kTimesTheVariance = 24.0;

struct WeekSum {
  double weight = 0.0;
  std::vector<double> sum;
};

}  // namespace

Matrix<double> lasting_residuals(const Matrix<double>& residuals, std::span<const double> weights,
                                 std::span<const Date> dates, std::span<const int> type_of_day, int types) {
  std::vector<std::map<int, WeekSum>> by_type(types);
  for (std::size_t day = 0; day < dates.size(); ++day) {
    if (weights[day] <= 0.0) continue;
    WeekSum& week = by_type[type_of_day[day]][week_of(dates[day])];
    week.weight += weights[day];
    week.sum.resize(residuals.columns());
    add_scaled(week.sum, residuals.row(day), weights[day]);
  }
  Matrix<double> means(types, residuals.columns(), 0.0);
  std::vector<double> type_weights(types, 0.0);
  double scatter = 0.0;
  double freedom = 0.0;
  for (int type = 0; type < types; ++type) {
    for (const auto& [number, week] : by_type[type]) type_weights[type] += week.weight;
    for (const auto& [number, week] : by_type[type])
      add_scaled(means.row(type), week.sum, 1.0 / type_weights[type]);
    for (auto& [number, week] : by_type[type]) {
      add_scaled(week.sum, means.row(type), -week.weight);
      scatter += dot(week.sum, week.sum) / week.weight;
    }
    if (!by_type[type].empty()) freedom += static_cast<double>(by_type[type].size()) - 1.0;
  }
  // If no type has two weeks, nothing shows what is chance, and each type is its plain mean.
  for (int type = 0; type < types && freedom > 0.0; ++type) {
    const double size = dot(means.row(type), means.row(type)) * type_weights[type];
    const double noise = kTimesTheVariance * scatter / freedom;
    for (double& mean : means.row(type)) mean *= size > noise ? 1.0 - noise / size : 0.0;
  }
  return means;
}

}  // namespace slpforge
