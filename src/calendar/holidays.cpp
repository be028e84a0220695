#include "calendar/holidays.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>

#include "calendar/regions.hpp"

namespace slpforge {
namespace {

void sort_distinct(std::vector<Date>& dates) {
  std::sort(dates.begin(), dates.end());
  dates.erase(std::unique(dates.begin(), dates.end()), dates.end());
}

std::vector<Date> without(std::vector<Date> dates, const std::vector<Date>& others) {
  const std::set<Date> unwanted(others.begin(), others.end());
  std::erase_if(dates, [&](Date date) { return unwanted.contains(date); });
  return dates;
}

bool is_weekend(Date date) { return weekday_of(date) >= static_cast<int>(DayKind::kSaturday); }

}  // namespace

Holidays::Holidays(const std::string& region, std::vector<Date> listed, std::vector<Date> removed)
    : region_(checked_region(region)), edits_{std::move(listed), std::move(removed)} {
  sort_distinct(edits_.added);
  sort_distinct(edits_.removed);
  edits_.added = without(edits_.added, edits_.removed);
  all_ = edits_.added;
  for (int year = kFirstYear; year <= kLastYear + 1 && !region_.empty(); ++year) {
    for (const Date date : public_holidays(region_, year)) all_.push_back(date);
  }
  sort_distinct(all_);
  all_ = without(all_, edits_.removed);
}

Holidays Holidays::with(const HolidayEdits& more) const {
  HolidayEdits all{edits_.added, without(edits_.removed, more.added)};
  all.added.insert(all.added.end(), more.added.begin(), more.added.end());
  all.removed.insert(all.removed.end(), more.removed.begin(), more.removed.end());
  return Holidays(region_, std::move(all.added), std::move(all.removed));
}

bool Holidays::contains(Date date) const { return std::binary_search(all_.begin(), all_.end(), date); }

DayKind Holidays::kind_of(Date date) const {
  if (contains(date)) return DayKind::kHoliday;
  const auto is_free = [&](Date day) { return is_weekend(day) || contains(day); };
  if (!is_weekend(date) && is_free(date - Days(1)) && is_free(date + Days(1))) return DayKind::kBridge;
  return static_cast<DayKind>(weekday_of(date));
}

int unlikeness(DayKind a, DayKind b) {
  const auto rest = [](DayKind kind) {
    return kind == DayKind::kSaturday ? 1 : (kind == DayKind::kSunday || kind == DayKind::kHoliday ? 2 : 0);
  };
  return std::abs(rest(a) - rest(b));
}

}  // namespace slpforge
