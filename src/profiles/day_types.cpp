#include "profiles/day_types.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/linear_algebra.hpp"
#include "calendar/periods.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "profiles/dynamization.hpp"
#include "store/memory_source.hpp"

namespace slpforge {
namespace {

constexpr int kHarmonics = 3;
/// Day curves lie close together, and a softer partition would merge them.
constexpr double kFuzzifier = 1.2;

int days_apart(Date a, Date b) {
  const int apart = std::abs(day_of_year(a) - day_of_year(b));
  return std::min(apart, 366 - apart);
}

/// Labels each row by its nearest prototype. Rows of weight 0 do not shape the prototypes.
std::vector<int> cluster_rows(const Matrix<float>& rows, std::span<const double> weights,
                              const DayTypeOptions& options) {
  const MemorySource source(rows);
  const Engine engine = Engine::local();
  const Panel panel(source, engine);
  Scaling scaling = Scaling::none(source.layout());
  const Scaling all_rows = scaling;
  std::copy(weights.begin(), weights.end(), scaling.weight.values().begin());
  scaling.survey(panel, std::array{0});
  const FuzzyOptions fuzzy{.clusters = options.types,
                           .fuzzifier = kFuzzifier,
                           .distance = options.distance,
                           .restarts = options.restarts,
                           .tolerance = 1e-4,
                           .seed = options.seed};
  std::vector<Clustering> result = fuzzy_c_means(RowSets(panel, scaling, {{0}}), fuzzy);

  // Only a prototype that has won a row of some weight may label the others.
  const Matrix<std::int16_t> winners = majority_vote(RowSets(panel, scaling, {{0}}), result, fuzzy);
  Matrix<float> kept;
  for (int cluster = 0; cluster < options.types; ++cluster) {
    if (std::count(winners.values().begin(), winners.values().end(), cluster) > 0)
      kept.append(result[0].prototypes.row(cluster));
  }
  result[0].prototypes = kept;
  const Matrix<std::int16_t> labels = majority_vote(RowSets(panel, all_rows, {{0}}), result, fuzzy);
  return {labels.values().begin(), labels.values().end()};
}

/// What the calendar knows of a day, as the terms of a ridge regression.
struct Terms {
  std::vector<double> values;
  /// In days of typical weight: a term with a penalty of 2 needs two such days to reach half its size.
  std::vector<double> penalties;

  Terms(Date date, DayKind kind, bool christmas, bool summer_time, int harmonics) {
    const std::vector<double> season = fourier_terms(date, harmonics);
    for (std::size_t term = 0; term < season.size(); ++term) add(season[term], term == 0 ? 0.0 : 1.0);
    const bool like_sunday = kind == DayKind::kSunday || kind == DayKind::kHoliday;
    const bool free = like_sunday || kind == DayKind::kSaturday;
    add_flag(free, 0.1);
    add_flag(like_sunday, 0.5);
    for (std::size_t term = 1; term < std::min<std::size_t>(season.size(), 3); ++term)
      add(free ? season[term] : 0.0, 10.0);
    for (int weekday = 0; weekday < 5; ++weekday) add_flag(kind == static_cast<DayKind>(weekday), 30.0);
    add_flag(kind == DayKind::kHoliday, 2.0);
    add_flag(kind == DayKind::kBridge, 2.0);
    add_flag(christmas, 1.0);
    add_flag(christmas && !free, 1.0);
    add_flag(summer_time, 2.0);
  }

  void add(double value, double penalty) {
    values.push_back(value);
    penalties.push_back(penalty);
  }
  void add_flag(bool flag, double penalty) { add(flag ? 1.0 : 0.0, penalty); }
};

class CalendarLearner {
 public:
  CalendarLearner(const MeanDays& days, const Clock& clock, const DayTypeOptions& options)
      : days_(days),
        clock_(clock),
        options_(options),
        zone_(clock.timezone),
        periods_(cut_year(zone_, year_of(days.dates.back()))) {
    const std::span<const double> all = days.weights.values();
    typical_weight_ = std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
    for (std::size_t day = 0; day < days.dates.size(); ++day) {
      const std::span<const double> row = days.weights.row(day);
      day_weights_.push_back(std::accumulate(row.begin(), row.end(), 0.0) / static_cast<double>(row.size()) /
                             typical_weight_);
      if (day_weights_.back() > 0.0) seen_.push_back(days.dates[day]);
    }
  }

  Calendar learn() {
    Matrix<int> labels(periods_.size(), kDayKinds);
    const std::vector<int> flat = options_.smooth ? label_smoothed() : label_by_neighbours();
    std::copy(flat.begin(), flat.end(), labels.values().begin());
    return calendar_from_labels(periods_, labels);
  }

 private:
  /// A case is a kind of day in a period.
  [[nodiscard]] std::size_t case_of(Date date) const {
    return static_cast<std::size_t>(period_of(periods_, date)) * kDayKinds +
           static_cast<std::size_t>(clock_.holidays.kind_of(date));
  }

  [[nodiscard]] Terms terms_of_case(const Period& period, DayKind kind, int harmonics) const {
    // Far from any training day, the nearest one is a better guide than a curve carried on.
    const Date nearest = *std::min_element(seen_.begin(), seen_.end(), [&](Date a, Date b) {
      return days_apart(a, period.middle) < days_apart(b, period.middle);
    });
    if (days_apart(nearest, period.middle) > 20)
      return {nearest, kind, period.christmas, zone_.is_summer_time(nearest), harmonics};
    return {period.middle, kind, period.christmas, period.summer_time, harmonics};
  }

  [[nodiscard]] std::vector<int> label_smoothed() const {
    const int harmonics = supported_harmonics(seen_, kHarmonics);
    Matrix<double> features;
    std::vector<double> penalties;
    std::vector<double> case_weights(periods_.size() * kDayKinds, 0.0);
    for (std::size_t day = 0; day < days_.dates.size(); ++day) {
      const Date date = days_.dates[day];
      const Terms terms(date, clock_.holidays.kind_of(date), periods_[period_of(periods_, date)].christmas,
                        zone_.is_summer_time(date), harmonics);
      features.append(terms.values);
      penalties = terms.penalties;
      case_weights[case_of(date)] += day_weights_[day];
    }
    Matrix<double> case_features;
    for (const Period& period : periods_) {
      for (int kind = 0; kind < kDayKinds; ++kind)
        case_features.append(terms_of_case(period, static_cast<DayKind>(kind), harmonics).values);
    }

    Matrix<float> cases(case_features.rows(), clock_.slots);
    std::vector<double> targets(features.rows());
    std::vector<double> weights(features.rows());
    for (std::size_t slot = 0; slot < cases.columns(); ++slot) {
      for (std::size_t day = 0; day < targets.size(); ++day) {
        targets[day] = days_.curves(day, slot);
        weights[day] = days_.weights(day, slot) / typical_weight_;
      }
      const std::vector<double> effects = least_squares(features, targets, weights, penalties);
      for (std::size_t one = 0; one < cases.rows(); ++one)
        cases(one, slot) = static_cast<float>(dot(case_features.row(one), effects));
    }
    return cluster_rows(cases, case_weights, options_);
  }

  /// What an analyst would read off the clusters: each case takes the label that is most common among the
  /// days near it in the year and in kind.
  [[nodiscard]] std::vector<int> label_by_neighbours() const {
    std::vector<double> alike(day_weights_.size());
    std::transform(day_weights_.begin(), day_weights_.end(), alike.begin(),
                   [](double weight) { return weight > 0.0 ? 1.0 : 0.0; });
    const std::vector<int> of_day = cluster_rows(days_.curves, alike, options_);
    std::vector<bool> allowed(options_.types, true);
    std::vector<int> labels = vote_on_cases(of_day, allowed);
    // A label that no training day comes to have would be a day type with nothing to learn from.
    allowed.assign(options_.types, false);
    for (const Date date : seen_) allowed[labels[case_of(date)]] = true;
    return vote_on_cases(of_day, allowed);
  }

  [[nodiscard]] std::vector<int> vote_on_cases(const std::vector<int>& of_day,
                                               const std::vector<bool>& allowed) const {
    const auto sort_of = [](DayKind kind) {
      return kind == DayKind::kSaturday ? 1 : (kind == DayKind::kSunday || kind == DayKind::kHoliday ? 2 : 0);
    };
    Matrix<double> votes(periods_.size() * kDayKinds, options_.types, 0.0);
    for (std::size_t day = 0; day < of_day.size(); ++day) {
      if (of_day[day] < 0 || !allowed[of_day[day]]) continue;
      const DayKind own = clock_.holidays.kind_of(days_.dates[day]);
      for (std::size_t period = 0; period < periods_.size(); ++period) {
        const double nearness = std::exp(-days_apart(days_.dates[day], periods_[period].middle) / 10.0);
        for (int kind = 0; kind < kDayKinds; ++kind) {
          const int unlike = std::abs(sort_of(own) - sort_of(static_cast<DayKind>(kind)));
          votes(period * kDayKinds + kind, of_day[day]) += nearness * std::pow(0.02, unlike);
        }
      }
    }
    std::vector<int> labels;
    for (std::size_t one = 0; one < votes.rows(); ++one) {
      labels.push_back(static_cast<int>(std::max_element(votes.row(one).begin(), votes.row(one).end()) -
                                        votes.row(one).begin()));
    }
    return labels;
  }

  const MeanDays& days_;
  const Clock& clock_;
  const DayTypeOptions& options_;
  TimeZone zone_;
  std::vector<Period> periods_;
  double typical_weight_ = 0.0;
  std::vector<double> day_weights_;
  std::vector<Date> seen_;
};

}  // namespace

Calendar learn_calendar(const MeanDays& days, const Clock& clock, const DayTypeOptions& options) {
  return CalendarLearner(days, clock, options).learn();
}

}  // namespace slpforge
