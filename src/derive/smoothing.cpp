#include "derive/smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/linear_algebra.hpp"
#include "calendar/periods.hpp"

namespace slpforge {
namespace {

struct Terms {
  std::vector<double> values;
  /// In days of average weight: a term with a penalty of 2 needs two days to reach half its size.
  std::vector<double> penalties;

  Terms(const DayFacts& day, int harmonics) {
    const std::vector<double> season = fourier_terms(day.date, harmonics);
    for (std::size_t term = 0; term < season.size(); ++term) add(season[term], term == 0 ? 0.0 : 1.0);
    const bool like_sunday = day.kind == DayKind::kSunday || day.kind == DayKind::kHoliday;
    const bool free = like_sunday || day.kind == DayKind::kSaturday;
    add_flag(free, 0.1);
    add_flag(like_sunday, 0.5);
    for (std::size_t term = 1; term < std::min<std::size_t>(season.size(), 3); ++term)
      add(free ? season[term] : 0.0, 10.0);
    for (int weekday = 0; weekday < 5; ++weekday) add_flag(day.kind == static_cast<DayKind>(weekday), 30.0);
    add_flag(day.kind == DayKind::kHoliday, 2.0);
    add_flag(day.kind == DayKind::kBridge, 2.0);
    add_flag(is_christmas(day.date), 1.0);
    add_flag(is_christmas(day.date) && !free, 1.0);
    add_flag(day.summer_time, 2.0);
  }

  void add(double value, double penalty) {
    values.push_back(value);
    penalties.push_back(penalty);
  }
  void add_flag(bool flag, double penalty) { add(flag ? 1.0 : 0.0, penalty); }
};

void add_scaled(std::span<double> sum, std::span<const double> values, double factor) {
  for (std::size_t at = 0; at < sum.size(); ++at) sum[at] += factor * values[at];
}

void fill_with_slot_means(Matrix<double>& curves, std::span<const double> weights) {
  for (std::size_t slot = 0; slot < curves.columns(); ++slot) {
    double sum = 0.0;
    double weight = 0.0;
    for (std::size_t day = 0; day < curves.rows(); ++day) {
      if (std::isnan(curves(day, slot))) continue;
      sum += weights[day] * curves(day, slot);
      weight += weights[day];
    }
    for (std::size_t day = 0; day < curves.rows(); ++day) {
      if (std::isnan(curves(day, slot))) curves(day, slot) = weight > 0.0 ? sum / weight : 0.0;
    }
  }
}

/// The means of some curves by day type, and how far a week's mean strays from its type's.
struct TypeMeans {
  Matrix<double> means;
  /// The effective number of weeks behind each.
  std::vector<double> weeks;
  /// Summed over the slots. Empty if no type has two weeks.
  std::optional<double> weekly_variance;

  /// A NaN in `curves` counts as 0.
  TypeMeans(const Loads& loads, const Matrix<double>& curves, std::span<const double> weights) {
    struct Week {
      double weight = 0.0;
      std::vector<double> sum;
    };
    const int types = *std::max_element(loads.types.begin(), loads.types.end()) + 1;
    std::vector<std::map<int, Week>> by_type(types);
    for (int day = 0; day < loads.days(); ++day) {
      if (weights[day] <= 0.0) continue;
      Week& week = by_type[loads.types[day]][week_of(loads.dates[day])];
      week.weight += weights[day];
      week.sum.resize(curves.columns());
      for (std::size_t slot = 0; slot < curves.columns(); ++slot) {
        if (!std::isnan(curves(day, slot))) week.sum[slot] += weights[day] * curves(day, slot);
      }
    }
    means = Matrix<double>(types, curves.columns(), 0.0);
    weeks.assign(types, 1.0);
    double scatter = 0.0;
    double freedom = 0.0;
    for (int type = 0; type < types; ++type) {
      double weight = 0.0;
      double squared_weight = 0.0;
      for (const auto& [number, week] : by_type[type]) {
        weight += week.weight;
        squared_weight += week.weight * week.weight;
      }
      for (const auto& [number, week] : by_type[type]) add_scaled(means.row(type), week.sum, 1.0 / weight);
      if (by_type[type].size() < 2) continue;
      for (auto& [number, week] : by_type[type]) {
        add_scaled(week.sum, means.row(type), -week.weight);
        scatter += dot(week.sum, week.sum) / week.weight;
      }
      weeks[type] = weight * weight / squared_weight;
      freedom += weight - squared_weight / weight;
    }
    if (freedom > 0.0) weekly_variance = scatter / freedom;
  }
};

}  // namespace

std::vector<DayFacts> DayFacts::of(std::span<const Date> dates, const Clock& clock) {
  const TimeZone zone(clock.timezone);
  std::vector<DayFacts> days;
  for (const Date date : dates)
    days.push_back({date, clock.holidays.kind_of(date), zone.is_summer_time(date)});
  return days;
}

CalendarRegression::CalendarRegression(std::span<const DayFacts> days, Matrix<double> curves,
                                       std::span<const double> weights) {
  std::vector<Date> seen;
  for (std::size_t day = 0; day < days.size(); ++day) {
    if (weights[day] > 0.0) seen.push_back(days[day].date);
  }
  harmonics_ = supported_harmonics(seen, 3);
  const double average =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(seen.size());
  fill_with_slot_means(curves, weights);

  // All slots have the same terms and weights, and so share one system of normal equations.
  const std::vector<double> penalties = Terms(days[0], harmonics_).penalties;
  const std::size_t size = penalties.size();
  Matrix<double> gram(size, size, 0.0);
  Matrix<double> moments(size, curves.columns(), 0.0);
  for (std::size_t day = 0; day < days.size(); ++day) {
    const std::vector<double> terms = Terms(days[day], harmonics_).values;
    for (std::size_t term = 0; term < size; ++term) {
      if (terms[term] == 0.0) continue;
      add_scaled(gram.row(term), terms, terms[term] * weights[day] / average);
      add_scaled(moments.row(term), curves.row(day), terms[term] * weights[day] / average);
    }
  }
  for (std::size_t term = 0; term < size; ++term) gram(term, term) += penalties[term];
  const Matrix<double> inverse = symmetric_inverse(gram);
  effects_ = Matrix<double>(size, curves.columns(), 0.0);
  for (std::size_t term = 0; term < size; ++term) {
    for (std::size_t other = 0; other < size; ++other)
      add_scaled(effects_.row(term), moments.row(other), inverse(term, other));
  }
}

std::vector<double> CalendarRegression::predict(const DayFacts& day) const {
  const std::vector<double> terms = Terms(day, harmonics_).values;
  std::vector<double> curve(effects_.columns(), 0.0);
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (terms[term] != 0.0) add_scaled(curve, effects_.row(term), terms[term]);
  }
  return curve;
}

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
      const double absent =
          std::max(0.0, share * total.expected_kwh(day, slot) - own.expected_kwh(day, slot));
      own.read_kwh(day, slot) += absent * common(day) * read / like_all;
      own.expected_kwh(day, slot) += absent;
    }
  }
  return own;
}

Loads without_weather(Loads loads, std::span<const DayFacts> days, const Dynamization& season) {
  Matrix<double> curves(loads.days(), loads.read_kwh.columns());
  std::vector<double> factors;
  std::vector<double> weights;
  for (int day = 0; day < loads.days(); ++day) {
    const std::span<const double> expected = loads.expected(day, 0);
    factors.push_back(season.at(loads.dates[day]));
    // By energy, or a summer that a heating profile expects next to nothing of would swamp its winter.
    weights.push_back(factors[day] * std::accumulate(expected.begin(), expected.end(), 0.0));
    for (std::size_t slot = 0; slot < curves.columns(); ++slot) {
      curves(day, slot) =
          expected[slot] > 0.0 ? loads.read_kwh(day, slot) / (expected[slot] * factors[day]) : kMissing;
    }
  }
  const TypeMeans plain(loads, curves, weights);
  if (!plain.weekly_variance) return loads;

  const CalendarRegression regression(days, curves, weights);
  Matrix<double> smooth;
  Matrix<double> residuals = curves;
  for (int day = 0; day < loads.days(); ++day) {
    smooth.append(regression.predict(days[day]));
    add_scaled(residuals.row(day), smooth.row(day), -1.0);
  }
  const TypeMeans rest(loads, residuals, weights);
  // Where the load really does change in steps, the regression's misfit is no weather.
  const double variance = std::min(*plain.weekly_variance, rest.weekly_variance.value_or(0.0));
  for (int day = 0; day < loads.days(); ++day) {
    const std::span<const double> residual = rest.means.row(loads.types[day]);
    const double noise = variance / rest.weeks[loads.types[day]];
    const double size = dot(residual, residual);
    add_scaled(smooth.row(day), residual, size > noise ? 1.0 - noise / size : 0.0);
    for (std::size_t slot = 0; slot < curves.columns(); ++slot) {
      loads.read_kwh(day, slot) = smooth(day, slot) * factors[day] * loads.expected_kwh(day, slot);
    }
  }
  return loads;
}

}  // namespace slpforge
