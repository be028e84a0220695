#include "model/legacy_profile.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "calendar/periods.hpp"
#include "calendar/type_names.hpp"

namespace slpforge {
namespace {

using TypePair = std::pair<int, int>;

/// Neither a learned calendar nor BDEW's asks on which workday a holiday or a bridge day falls.
int type_of_kind(const Calendar& calendar, MonthDay day, int kind) {
  DayKinds kinds = DayKinds().set(kind);
  if ((kinds & kAllDays).none()) kinds |= kinds_of({DayKind::kFriday});
  const auto rule = std::find_if(calendar.rules.begin(), calendar.rules.end(), [&](const CalendarRule& one) {
    return (one.kinds & kinds).any() && one.covers(day);
  });
  return calendar.rules.at(rule - calendar.rules.begin()).type;
}

/// A type for each pair of types that some day has. `pairs` gets them.
Calendar crossed(const Calendar& first, const Calendar& second, std::vector<TypePair>& pairs) {
  std::vector<Period> days;
  for (Date date = make_date(2000, 1, 1); year_of(date) == 2000; date += Days(1))
    days.push_back({MonthDay::of(date), MonthDay::of(date), date});
  const auto pair_of = [&](const Period& day, int kind) {
    return TypePair(type_of_kind(first, day.from, kind), type_of_kind(second, day.from, kind));
  };
  std::map<TypePair, int> numbers;
  Matrix<int> labels(days.size(), kDayKinds);
  for (std::size_t day = 0; day < days.size(); ++day) {
    for (int kind = 0; kind < kDayKinds; ++kind)
      labels(day, kind) =
          numbers.try_emplace(pair_of(days[day], kind), static_cast<int>(numbers.size())).first->second;
  }
  Calendar both = calendar_from_labels(days, labels);
  pairs.resize(both.size());
  for (const Period& day : days) {
    for (int kind = 0; kind < kDayKinds; ++kind)
      pairs[type_of_kind(both, day.from, kind)] = pair_of(day, kind);
  }
  return both;
}

}  // namespace

void require_rules(const LegacyTable& legacy) {
  if (!legacy.model.calendar.dated.empty())
    refuse("`legacy` is a year's series, which no model can hold. Give one of BDEW's tables.");
}

int add_legacy_profile(Model& model, const LegacyTable& legacy, bool is_southern) {
  std::vector<TypePair> pairs;
  model.calendar = with_names(crossed(model.calendar, legacy.model.calendar, pairs), is_southern);
  const std::vector<Matrix<double>> patterns = std::exchange(model.patterns, {});
  Matrix<double> shapes;
  for (const auto& [own, theirs] : pairs) {
    model.patterns.push_back(patterns[own]);
    shapes.append(legacy.model.shape(0, theirs));
  }
  for (Profile& profile : model.profiles) {
    const std::vector<int> before = std::exchange(profile.patterns, {});
    for (const TypePair& pair : pairs) profile.patterns.push_back(before[pair.first]);
  }
  // BDEW's P25 has the form of a derived name.
  model.add_profile(model.find_profile(legacy.name) ? "legacy-" + legacy.name : legacy.name, shapes,
                    legacy.model.dynamization(0));
  std::iter_swap(model.profiles.end() - 1, model.profiles.end() - 2);
  return static_cast<int>(model.profiles.size()) - 2;
}

}  // namespace slpforge
