#include "derive/smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "calendar/periods.hpp"
#include "calendar/regions.hpp"
#include "derive/type_residuals.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// In as many years, each date falls on nearly every weekday.
constexpr int kTypicalYears = 7;

/// While this share of a group is read, it speaks for the rest better than other customers would.
constexpr double kEnoughPresent = 0.9;

Matrix<double> with_mean_of_one(Matrix<double> weights) {
  const std::span<double> values = weights.values();
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  const auto count = static_cast<double>(
      std::count_if(values.begin(), values.end(), [](double weight) { return weight > 0.0; }));
  for (double& weight : values) weight *= count / sum;
  return weights;
}

Matrix<double> normalised_curves(const Loads& total, double unit) {
  Matrix<double> curves = total.read_kwh;
  for (std::size_t at = 0; at < curves.values().size(); ++at) {
    const double expected = total.expected_kwh.values()[at];
    curves.values()[at] = expected > 0.0 ? curves.values()[at] / (expected * unit) : 0.0;
  }
  return curves;
}

}  // namespace

Loads with_stand_ins(const Loads& loads, int group, const Loads& total) {
  Loads own{1, loads.dates, loads.types, {}, {}, {}};
  for (int day = 0; day < loads.days(); ++day) {
    own.read_kwh.append(loads.read(day, group));
    own.expected_kwh.append(loads.expected(day, group));
  }
  const auto most = [](const Loads& one) {
    return *std::max_element(one.expected_kwh.values().begin(), one.expected_kwh.values().end());
  };
  const double share = most(own) / most(total);
  for (std::size_t slot = 0; slot < own.read_kwh.columns(); ++slot) {
    const auto common = [&](int day) {
      return total.expected_kwh(day, slot) > 0.0 ? total.read_kwh(day, slot) / total.expected_kwh(day, slot)
                                                 : 0.0;
    };
    double read = 0.0;
    double like_all = 0.0;
    for (int day = 0; day < own.days(); ++day) {
      read += own.read_kwh(day, slot);
      like_all += own.expected_kwh(day, slot) * common(day);
    }
    for (int day = 0; day < own.days() && like_all > 0.0; ++day) {
      const double whole = share * total.expected_kwh(day, slot);
      if (own.expected_kwh(day, slot) >= kEnoughPresent * whole) continue;
      const double absent = whole - own.expected_kwh(day, slot);
      own.read_kwh(day, slot) += absent * common(day) * read / like_all;
      own.expected_kwh(day, slot) += absent;
    }
  }
  return own;
}

TypicalYear::TypicalYear(const Holidays& holidays, int year) {
  // Holidays that were listed by hand are known for their own years alone.
  const int years = holidays.region().empty() && !holidays.empty() ? 1 : kTypicalYears;
  const int first = std::min(year, kLastYear - years);
  for (Date date = make_date(first, 1, 1); year_of(date) < first + years; date += Days(1)) {
    const int from_easter = days_between(easter_sunday(year_of(date)), date);
    const bool is_special = holidays.kind_of(date) >= DayKind::kHoliday || is_around_christmas(date);
    const bool may_be_easter = MonthDay::of(date) >= MonthDay{3, 20} && MonthDay::of(date) <= MonthDay{4, 30};
    if (!is_special && !may_be_easter && year_of(date) != first) continue;
    // The weeks in which Easter can fall are taken from every year, but thinned out.
    const bool is_thinned =
        may_be_easter && !is_special && (from_easter < -2 || from_easter > 5) && years > 1;
    if (is_thinned && date.time_since_epoch().count() % 3 != 0) continue;
    dates.push_back(date);
    weights.push_back(is_special || may_be_easter ? (is_thinned ? 3.0 : 1.0) / years : 1.0);
  }
}

Smoother::Smoother(const Loads& total, const Clock& clock, int year, const WeatherMix& weather,
                   std::optional<Freedom> freedom)
    : clock_(clock),
      basis_(weather.basis),
      dates_(total.dates),
      unit_(1.0 / (365.0 * clock.slots)),
      weights_(with_mean_of_one(total.expected_kwh)),
      total_curves_(normalised_curves(total, unit_)),
      year_(clock.holidays, year),
      training_terms_(dates_, clock, supported_harmonics(total, 0, kSeasonHarmonics), weather),
      typical_terms_(year_.dates, clock, supported_harmonics(total, 0, kSeasonHarmonics),
                     {weather.basis, nullptr, weather.zone_shares}),
      freedom_(freedom
                   ? *freedom
                   : choose_freedom(training_terms_, dates_, total_curves_, weights_, basis_.measured() > 0)),
      regression_(training_terms_,
                  basis_.measured() > 0
                      ? weights_
                      : without_outliers(training_terms_, weights_, freedom_, total_curves_),
                  freedom_) {}

Matrix<double> Smoother::curves_of(const Loads& own) const {
  Matrix<double> curves = total_curves_;
  for (int day = 0; day < own.days(); ++day) {
    const std::span<double> curve =
        curves.row(std::lower_bound(dates_.begin(), dates_.end(), own.dates[day]) - dates_.begin());
    for (std::size_t slot = 0; slot < curve.size(); ++slot) {
      if (own.expected_kwh(day, slot) > 0.0)
        curve[slot] = own.read_kwh(day, slot) / (own.expected_kwh(day, slot) * unit_);
    }
  }
  return curves;
}

Loads Smoother::as_loads(const Matrix<double>& curves, const Matrix<double>& seen) const {
  // A straight line can run below zero, where no reading did.
  std::vector<double> floors(curves.columns(), 0.0);
  for (std::size_t day = 0; day < seen.rows(); ++day) {
    for (std::size_t slot = 0; slot < floors.size(); ++slot)
      floors[slot] = std::min(floors[slot], seen(day, slot));
  }
  Loads loads{1, year_.dates, std::vector(year_.dates.size(), 0), curves, curves, {}};
  for (std::size_t day = 0; day < curves.rows(); ++day) {
    for (std::size_t slot = 0; slot < floors.size(); ++slot) {
      loads.read_kwh(day, slot) = year_.weights[day] * unit_ * std::max(curves(day, slot), floors[slot]);
      loads.expected_kwh(day, slot) = year_.weights[day];
    }
  }
  return loads;
}

Loads Smoother::typical_total() const {
  return as_loads(typical_terms_.predict(regression_.fit(total_curves_)), total_curves_);
}

std::vector<Matrix<double>> Smoother::normal_daylight(const Calendar& calendar) const {
  const std::size_t first = basis_.measured();
  // The last is the mean of all days, which serves a type that has none.
  std::vector<Matrix<double>> sums(calendar.size() + 1,
                                   Matrix<double>(basis_.daylight().size(), clock_.slots, 0.0));
  std::vector<double> weights(sums.size(), 0.0);
  for (std::size_t day = 0; day < year_.dates.size(); ++day) {
    const std::span<const float> values =
        typical_terms_.weather_on(day).values().subspan(first * clock_.slots);
    for (const int type : {calendar.type_of(year_.dates[day], clock_.holidays), calendar.size()}) {
      weights[type] += year_.weights[day];
      for (std::size_t at = 0; at < values.size(); ++at)
        sums[type].values()[at] += year_.weights[day] * values[at];
    }
  }
  std::vector<Matrix<double>> means;
  for (int type = 0; type < calendar.size(); ++type) {
    const int source = weights[type] > 0.0 ? type : calendar.size();
    for (double& value : means.emplace_back(sums[source]).values()) value /= weights[source];
  }
  return means;
}

/// The correction for actual weather moves the daylight from its day type's mean to the date's own. So the
/// table must have the mean.
void Smoother::use_normal_daylight(const Calendar& calendar,
                                   const std::array<Matrix<double>, 2>& coefficients,
                                   Matrix<double>& curves) const {
  const std::vector<Matrix<double>> normal = normal_daylight(calendar);
  const std::size_t first = basis_.measured();
  for (std::size_t day = 0; day < curves.rows(); ++day) {
    const Matrix<double>& mean = normal[calendar.type_of(year_.dates[day], clock_.holidays)];
    const Matrix<double>& own = coefficients[clock_.holidays.is_free(year_.dates[day]) ? 1 : 0];
    for (std::size_t term = 0; term < mean.rows(); ++term) {
      for (std::size_t slot = 0; slot < mean.columns(); ++slot)
        curves(day, slot) +=
            own(first + term, slot) * (mean(term, slot) - typical_terms_.weather_on(day)(first + term, slot));
    }
  }
}

SmoothedLoads Smoother::smooth(const Loads& own, const Calendar& calendar, const Dynamization& season) const {
  const Matrix<double> seen = curves_of(own);
  const Matrix<double> coefficients = regression_.fit(seen);

  // As shares of the season, and weighted by it, or a summer without heating would swamp the winter.
  Matrix<double> residuals = training_terms_.predict(coefficients);
  std::vector<double> weights(dates_.size(), 0.0);
  std::vector<int> types;
  for (std::size_t day = 0; day < dates_.size(); ++day) {
    const double factor = season.at(dates_[day]);
    for (std::size_t slot = 0; slot < seen.columns(); ++slot) {
      residuals(day, slot) =
          weights_(day, slot) > 0.0 ? (seen(day, slot) - residuals(day, slot)) / factor : 0.0;
      weights[day] += factor * weights_(day, slot);
    }
    types.push_back(calendar.type_of(dates_[day], clock_.holidays));
  }
  const Matrix<double> lasting = lasting_residuals(residuals, weights, dates_, types, calendar.size());

  Matrix<double> curves = typical_terms_.predict(coefficients);
  types.clear();
  for (std::size_t day = 0; day < curves.rows(); ++day) {
    types.push_back(calendar.type_of(year_.dates[day], clock_.holidays));
    add_scaled(curves.row(day), lasting.row(types.back()), season.at(year_.dates[day]));
  }
  SmoothedLoads result;
  if (basis_.measured() > 0) {
    result.coefficients = {training_terms_.weather_coefficients(coefficients, false),
                           training_terms_.weather_coefficients(coefficients, true)};
    use_normal_daylight(calendar, result.coefficients, curves);
    for (Matrix<double>& of_days : result.coefficients) {
      for (double& value : of_days.values()) value *= unit_;
    }
  }
  result.loads = as_loads(curves, seen);
  result.loads.types = std::move(types);
  return result;
}

}  // namespace slpforge
