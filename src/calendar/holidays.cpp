#include "calendar/holidays.hpp"

#include <algorithm>
#include <cstdlib>

#include "calendar/regions.hpp"

namespace slpforge {
namespace {

void sort_distinct(std::vector<Date>& dates) {
  std::sort(dates.begin(), dates.end());
  dates.erase(std::unique(dates.begin(), dates.end()), dates.end());
}

bool is_weekend(Date date) { return weekday_of(date) >= static_cast<int>(DayKind::kSaturday); }

}  // namespace

Holidays::Holidays(const std::string& region, std::vector<Date> listed)
    : region_(checked_region(region)), listed_(std::move(listed)) {
  sort_distinct(listed_);
  all_ = listed_;
  for (int year = kFirstYear; year <= kLastYear + 1 && !region_.empty(); ++year) {
    for (const Date date : public_holidays(region_, year)) all_.push_back(date);
  }
  sort_distinct(all_);
}

Holidays Holidays::with(std::vector<Date> more) const {
  more.insert(more.end(), listed_.begin(), listed_.end());
  return Holidays(region_, std::move(more));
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
