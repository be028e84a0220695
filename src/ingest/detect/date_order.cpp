#include "ingest/detect/date_order.hpp"

#include <cstdint>

#include <set>

namespace slpforge {
namespace {

int midnights_crossed(const TableHead& head, const TimeColumns& time, DateOrder order) {
  StampParser parser(time.stamp, TimestampReader(order));
  std::set<std::int64_t> minutes;
  for (const CsvRow& row : head.rows) {
    if (const RowTime* stamp = parser.read(views_of(row))) minutes.insert(stamp->minute);
  }
  int crossed = 0;
  std::int64_t before = 0;
  for (const std::int64_t minute : minutes) {
    // A day that ends at 24:00 has crossed nothing yet.
    const bool joins = time.slots ? minute - before == kMinutesPerDay
                                  : minute - before <= 60 && before % kMinutesPerDay == 0 &&
                                        minutes.contains(2 * before - minute);
    crossed += joins ? 1 : 0;
    before = minute;
  }
  return crossed;
}

}  // namespace

TimestampReader settle_date_order(const TableHead& head, const TimeColumns& time, DateOrder given,
                                  CsvReader& whole) {
  TimestampReader stamps(given);
  const std::size_t column = time.stamp.date;
  for (const CsvRow& row : head.rows) stamps.observe(row.cell(column));
  while (stamps.undecided() && whole.next()) {
    const Cells cells = head.range.of(whole.cells());
    if (whole.line() > head.last_line && cells.size() > column) stamps.observe(cells[column]);
  }
  if (!stamps.undecided()) return stamps;
  const bool day_first = midnights_crossed(head, time, DateOrder::kDayFirst) > 0;
  const bool month_first = midnights_crossed(head, time, DateOrder::kMonthFirst) > 0;
  return day_first == month_first
             ? stamps
             : TimestampReader(day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst);
}

}  // namespace slpforge
