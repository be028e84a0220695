#include "derive/day_types.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "calendar/periods.hpp"
#include "cluster/weighted_rows.hpp"

namespace slpforge {
namespace {

class CalendarLearner {
 public:
  CalendarLearner(const MeanDays& days, const Clock& clock, const FuzzyOptions& options)
      : days_(days),
        clock_(clock),
        options_(options),
        zone_(clock.timezone),
        periods_(cut_year(zone_, year_of(days.dates.back()))) {
    for (std::size_t day = 0; day < days.dates.size(); ++day) {
      if (days.weights[day] > 0.0) seen_.push_back(days.dates[day]);
    }
  }

  Calendar learn() {
    Matrix<int> labels(periods_.size(), kDayKinds);
    const std::vector<int> flat = label_by_neighbours();
    std::copy(flat.begin(), flat.end(), labels.values().begin());
    return calendar_from_labels(periods_, labels);
  }

 private:
  /// A case is a kind of day in a period.
  [[nodiscard]] std::size_t case_of(Date date) const {
    return static_cast<std::size_t>(period_of(periods_, date)) * kDayKinds +
           static_cast<std::size_t>(clock_.holidays.kind_of(date));
  }

  /// What an analyst would read off the clusters: each case takes the label that is most common among the
  /// days near it in the year and in kind.
  [[nodiscard]] std::vector<int> label_by_neighbours() const {
    std::vector<double> alike(days_.weights.size());
    std::transform(days_.weights.begin(), days_.weights.end(), alike.begin(),
                   [](double weight) { return weight > 0.0 ? 1.0 : 0.0; });
    const std::vector<int> of_day = cluster_weighted_rows(days_.curves, alike, options_).labels;
    std::vector<bool> allowed(options_.clusters, true);
    std::vector<int> labels = vote_on_cases(of_day, allowed);
    // A label that no training day comes to have would be a day type with nothing to learn from.
    allowed.assign(options_.clusters, false);
    for (const Date date : seen_) allowed[labels[case_of(date)]] = true;
    return vote_on_cases(of_day, allowed);
  }

  [[nodiscard]] std::vector<int> vote_on_cases(const std::vector<int>& of_day,
                                               const std::vector<bool>& allowed) const {
    Matrix<double> votes(periods_.size() * kDayKinds, options_.clusters, 0.0);
    for (std::size_t day = 0; day < of_day.size(); ++day) {
      if (of_day[day] < 0 || !allowed[of_day[day]]) continue;
      const DayKind own = clock_.holidays.kind_of(days_.dates[day]);
      for (std::size_t period = 0; period < periods_.size(); ++period) {
        const double nearness =
            std::exp(-days_apart_in_year(days_.dates[day], periods_[period].middle) / 10.0);
        for (int kind = 0; kind < kDayKinds; ++kind) {
          const int unlike = unlikeness(own, static_cast<DayKind>(kind));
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
  const FuzzyOptions& options_;
  TimeZone zone_;
  std::vector<Period> periods_;

  std::vector<Date> seen_;
};

}  // namespace

Calendar learn_calendar(const MeanDays& days, const Clock& clock, const FuzzyOptions& options) {
  return CalendarLearner(days, clock, options).learn();
}

}  // namespace slpforge
