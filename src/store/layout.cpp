#include "store/layout.hpp"

#include <algorithm>
#include <unordered_set>

#include "base/ids.hpp"
#include "base/text.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

int Layout::layer_of(Date date, bool second_pass) const {
  if (!second_pass) return days_between(first_date, date);
  return days +
         static_cast<int>(std::find(repeat_dates.begin(), repeat_dates.end(), date) - repeat_dates.begin());
}

void Layout::find_repeat_dates() {
  const TimeZone zone(clock.timezone);
  repeat_dates.clear();
  for (Date date = first_date; date <= last_date(); date += Days(1)) {
    const std::vector<Interval> intervals = zone.intervals(date, clock.slots);
    if (std::any_of(intervals.begin(), intervals.end(),
                    [](const Interval& one) { return one.second_pass; })) {
      repeat_dates.push_back(date);
    }
  }
}

void Layout::require_whole_minutes() const {
  if (kMinutesPerDay % clock.slots != 0) {
    refuse("The store has {} slots a day, which are not whole minutes. Use 24, 48 or 96.", clock.slots);
  }
}

void Layout::admit(const std::string& place) {
  if (first_date < make_date(kFirstYear, 1, 1) || first_date > make_date(kLastYear + 1, 1, 1) - Days(days))
    refuse("{}: the dates are outside the years {} to {}. Check first_date.", place, kFirstYear, kLastYear);

  constexpr std::size_t kLongestStoredId = 1024;
  std::unordered_set<std::string_view> seen;
  for (std::string& id : customers) {
    id = std::string(trim(to_utf8(id)));
    if (id.size() > kLongestStoredId || id.find('\0') != std::string::npos)
      refuse("{}: the id {} is over {} bytes long, or is not text. Correct it.", place, quote(id),
             kLongestStoredId);
    if (id.empty() || !seen.insert(id).second)
      refuse("{}: the id {} is empty or appears twice. Give each customer its own.", place, quote(id));
  }
  respell_ids(customers);
}

Layout Layout::between(Date from, Date to) const {
  Layout part = *this;
  part.first_date = std::max(from, first_date);
  part.days = std::max(days_between(part.first_date, std::min(to, last_date())) + 1, 0);
  std::erase_if(part.repeat_dates, [&](Date date) { return date < from || date > to; });
  return part;
}

std::vector<std::string> Layout::registers() const {
  std::vector<std::string> names;
  for (const SeriesName& one : series) {
    if (!one.tariff.empty()) names.push_back(one.tariff);
  }
  return names;
}

std::unique_ptr<Source> Source::series(const SeriesName& /*name*/) const { return nullptr; }

void Source::read_blocks(int first, int count, std::span<float> tiles) const {
  for (int block = 0; block < count; ++block)
    read_block(first + block, tiles.subspan(block * layout().block_size(), layout().block_size()));
}

}  // namespace slpforge
