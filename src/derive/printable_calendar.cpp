#include "derive/printable_calendar.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "calendar/periods.hpp"
#include "derive/year_partition.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// Kinds of day in an order in which neighbours are alike. Only neighbours share a day type.
const std::array kOrderedKinds = [] {
  using enum DayKind;
  return std::array{kinds_of({kMonday}),   kinds_of({kTuesday, kWednesday, kThursday}),
                    kinds_of({kFriday}),   kinds_of({kBridge}),
                    kinds_of({kSaturday}), kinds_of({kSunday}),
                    kinds_of({kHoliday})};
}();
const DayKinds kFreeDays = kinds_of({DayKind::kSaturday, DayKind::kSunday, DayKind::kHoliday});
const DayKinds kBridgeDays = kinds_of({DayKind::kBridge});

/// A type must lower the squared error by this share of the squared load.
constexpr double kPriceOfAType = 1e-6;
constexpr int kDaysToAGuess = 30;

/// Which days of Christmas get types of their own.
struct Feasts {
  bool christmas_day = false;
  /// From 24 December to 1 January: none, one for all days, or one each for free days and workdays.
  int week = 0;
  bool workdays_around = false;

  [[nodiscard]] int types() const { return (christmas_day ? 1 : 0) + week + (workdays_around ? 1 : 0); }
};
constexpr std::array<Feasts, 9> kFeastChoices = {{{},
                                                  {true},
                                                  {false, 1},
                                                  {false, 2},
                                                  {true, 1},
                                                  {false, 1, true},
                                                  {true, 2},
                                                  {true, 1, true},
                                                  {true, 2, true}}};

class CalendarDesigner {
 public:
  CalendarDesigner(Loads typical, const Clock& clock, const CalendarRequest& request)
      : loads_(std::move(typical)),
        holidays_(clock.holidays),
        request_(request),
        season_(request.season),
        periods_(half_months(TimeZone(clock.timezone), year_of(request.training.back()))) {
    for (int day = 0; day < loads_.days(); ++day) {
      const Date date = loads_.dates[day];
      const bool is_near = std::any_of(request.training.begin(), request.training.end(), [&](Date seen) {
        return days_apart_in_year(seen, date) <= kDaysToAGuess;
      });
      trust_.push_back(is_near ? 1.0 : 1e-6);
      has_bridges_ = has_bridges_ || holidays_.kind_of(date) == DayKind::kBridge;
    }
  }

  /// The types and the dynamization depend on each other. So the first dynamization is that of a calendar
  /// without seasons, and the second that of the first result.
  Calendar design() {
    std::vector<KindGroup> each_kind(kOrderedKinds.size());
    for (int kind = 0; kind < std::ssize(each_kind); ++kind) each_kind[kind] = {kind, kind + 1, {0}};
    Calendar calendar = calendar_of(each_kind, kFeastChoices.back());
    for (int round = 0; round < 2; ++round) {
      fit_season_to(calendar);
      calendar = best_calendar();
    }
    return calendar;
  }

 private:
  void fit_season_to(const Calendar& calendar) {
    for (int day = 0; day < loads_.days(); ++day)
      loads_.types[day] = calendar.type_of(loads_.dates[day], holidays_);
    for (int round = 0; round < 4 && request_.harmonics > 0; ++round) {
      const Matrix<double> shapes = mean_shapes(loads_, 0, calendar.size(), season_);
      season_ = fit_season(loads_, 0, request_.harmonics, &shapes);
    }
    days_.assign(loads_.days(), {});
    for (int day = 0; day < loads_.days(); ++day) {
      const double factor = season_.at(loads_.dates[day]);
      days_[day] = {std::vector(loads_.read_kwh.columns(), 0.0),
                    trust_[day] * loads_.expected_kwh(day, 0) * factor * factor};
      add_scaled(days_[day].sum, loads_.read(day, 0), trust_[day] * factor);
    }
  }

  [[nodiscard]] Calendar best_calendar() const {
    Matrix<CurveSum> sums(kOrderedKinds.size(), periods_.size());
    for (int day = 0; day < loads_.days(); ++day) {
      const Date date = loads_.dates[day];
      if (is_christmas(date) || (is_around_christmas(date) && !holidays_.is_free(date))) continue;
      const auto kind = std::find_if(kOrderedKinds.begin(), kOrderedKinds.end(), [&](DayKinds kinds) {
        return (kinds & kinds_of({holidays_.kind_of(date)})).any();
      });
      sums(kind - kOrderedKinds.begin(), period_of(periods_, date)).add(days_[day].sum, days_[day].weight);
    }
    const std::vector<std::vector<KindGroup>> partitions = best_partitions(sums, request_.types);
    std::vector<Calendar> calendars;
    for (const Feasts& feasts : kFeastChoices) {
      for (int count = request_.types - feasts.types(); count >= 1; --count) {
        if (!partitions[count].empty()) calendars.push_back(calendar_of(partitions[count], feasts));
      }
    }
    std::vector<double> worths(calendars.size());
    for_each_in_parallel(calendars.size(), [&](std::size_t at) {
      worths[at] = gain_of(calendars[at]) * (1.0 - kPriceOfAType * calendars[at].size());
    });
    Calendar best;
    double most = -INFINITY;
    for (std::size_t at = 0; at < calendars.size(); ++at) {
      if (worths[at] < most) continue;
      most = worths[at];
      best = std::move(calendars[at]);
    }
    return best;
  }

  [[nodiscard]] double gain_of(const Calendar& calendar) const {
    std::vector<CurveSum> sums(calendar.size());
    for (int day = 0; day < loads_.days(); ++day)
      sums[calendar.type_of(loads_.dates[day], holidays_)].add(days_[day].sum, days_[day].weight);
    double gain = 0.0;
    for (const CurveSum& sum : sums) gain += sum.gain();
    return gain;
  }

  [[nodiscard]] DayKinds kinds_in(const KindGroup& group) const {
    DayKinds kinds;
    for (int kind = group.first_kind; kind < group.end_kind; ++kind) kinds |= kOrderedKinds[kind];
    // Without a rule of its own, a bridge day falls to that for its weekday.
    const bool needs_no_rule = (kinds & kWorkdays) == kWorkdays || (!has_bridges_ && kinds != kBridgeDays);
    return needs_no_rule ? kinds & ~kBridgeDays : kinds;
  }

  /// The first rule that matches counts, and a holiday matches its weekday too. So feasts come first, then
  /// free days, then workdays. Types are numbered the other way round.
  [[nodiscard]] Calendar calendar_of(const std::vector<KindGroup>& groups, const Feasts& feasts) const {
    Calendar calendar;
    std::vector<CalendarRule> workdays;
    int types = 0;
    for (const KindGroup& group : groups) {
      const DayKinds kinds = kinds_in(group);
      std::vector<CalendarRule>& rules =
          (kinds & kFreeDays).any() && (kinds & kWorkdays).none() ? calendar.rules : workdays;
      std::vector<CalendarRule> own;
      for (std::size_t stretch = 0; stretch < group.starts.size(); ++stretch) {
        // The one that holds New Year comes first.
        const std::size_t at =
            (stretch + (group.starts[0] == 0 ? 0 : group.starts.size() - 1)) % group.starts.size();
        const std::size_t last =
            (group.starts[(at + 1) % group.starts.size()] + periods_.size() - 1) % periods_.size();
        own.push_back({periods_[group.starts[at]].from, periods_[last].to, kinds, types++});
      }
      rules.insert(rules.begin(), own.begin(), own.end());
    }
    if (feasts.workdays_around)
      calendar.rules.push_back({kAroundChristmas.from, kAroundChristmas.to, kWorkdays, types++});
    calendar.rules.insert(calendar.rules.end(), workdays.begin(), workdays.end());
    const auto put_first = [&](MonthDay from, MonthDay to, DayKinds kinds) {
      calendar.rules.insert(calendar.rules.begin(), {from, to, kinds, types++});
    };
    if (feasts.week > 0) put_first(kChristmas.from, kChristmas.to, feasts.week == 1 ? kAllDays : kWorkdays);
    if (feasts.week > 1) put_first(kChristmas.from, kChristmas.to, kFreeDays);
    if (feasts.christmas_day) put_first({12, 25}, {12, 25}, kAllDays);
    for (int type = 0; type < types; ++type) calendar.types.push_back(numbered_name('T', type, types));
    return calendar;
  }

  Loads loads_;
  const Holidays& holidays_;
  const CalendarRequest& request_;
  Dynamization season_;
  std::vector<Period> periods_;
  bool has_bridges_ = false;
  /// For each day.
  std::vector<double> trust_;
  std::vector<CurveSum> days_;
};

}  // namespace

Calendar printable_calendar(Loads typical, const Clock& clock, const CalendarRequest& request) {
  return CalendarDesigner(std::move(typical), clock, request).design();
}

}  // namespace slpforge
