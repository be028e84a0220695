#include "ingest/detect/time_columns.hpp"

#include <algorithm>
#include <chrono>
#include <span>
#include <vector>

#include "base/fail.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

using std::chrono::seconds;

/// Offsets hardly change from row to row, and ends do.
bool holds_ranges(const TableHead& head, std::size_t column) {
  if (!head.tally(column, [](std::string_view cell) { return !start_of_range(cell).empty(); }).all())
    return false;
  std::set<std::string_view> ends;
  for (const std::string_view cell : head.distinct(column))
    ends.insert(cell.substr(start_of_range(cell).size()));
  return ends.size() > 2 || !ends.begin()->starts_with('-') ||
         !TimestampReader::looks_like_date(head.rows[0].cell(column));
}

bool is_time_of_day(std::string_view cell) {
  const std::string_view start = start_of_range(cell);
  return parse_time_of_day(start.empty() ? cell.substr(0, cell.find_first_of("+Z")) : start).has_value();
}

/// Numbers are times of day only under a name that says so.
std::optional<TimeSpelling> spelling_of(const TableHead& head, std::size_t column, bool is_named = false) {
  if (head.tally(column, is_time_of_day).most()) return TimeSpelling::kColons;
  if (!is_named &&
      (column > 64 || !(is_time_name(head.name(column)) || Words(head.name(column)).has(Term::kHour)) ||
       meaning_of_column(head.name(column)).kind == ChannelMeaning::Kind::kConsumption))
    return std::nullopt;
  const std::set<std::string_view> cells = head.distinct(column);
  for (const TimeSpelling spelling :
       {TimeSpelling::kDots, TimeSpelling::kFraction, TimeSpelling::kDigits, TimeSpelling::kHours}) {
    const auto is_time = [&](std::string_view cell) {
      const std::string text = with_colons(cell, spelling);
      const std::optional<seconds> time =
          parse_time_of_day(start_of_range(text).empty() ? text : start_of_range(text));
      return time && time->count() % 300 == 0;
    };
    const bool has_long_cells =
        std::any_of(cells.begin(), cells.end(), [](std::string_view cell) { return cell.size() > 2; });
    if (cells.size() > 1 && has_long_cells && head.tally(column, is_time).all()) return spelling;
  }
  return std::nullopt;
}

/// Whether 00:00 follows the last time of a day under the same date, and the next date follows that.
bool midnight_ends_days(const TableHead& head, const StampColumns& stamp) {
  StampParser parser(stamp, TimestampReader(DateOrder::kDayFirst));
  StampParser other(stamp, TimestampReader(DateOrder::kMonthFirst));
  std::int64_t before = 0;
  int balance = 0;
  for (const CsvRow& row : std::span(head.rows).first(std::min<std::size_t>(head.rows.size(), 3000))) {
    const RowTime* time = parser.read(views_of(row));
    if (time == nullptr) time = other.read(views_of(row));
    if (time == nullptr || !time->has_time) continue;
    // In either order of the rows.
    const auto [early, late] = std::minmax(before, time->minute);
    if (early % kMinutesPerDay == 0 && late - early >= kMinutesPerDay - 60 && late - early < kMinutesPerDay)
      ++balance;
    if (late > early && late - early <= 60 && (early % kMinutesPerDay == 0 || late % kMinutesPerDay == 0))
      balance -= 2;
    before = time->minute;
  }
  return balance > 0;
}

/// A time of day, a number such as H1 or hh_0, or four digits, as minutes or as the number.
struct SlotLabel {
  int value = 0;
  bool is_time = false;
};

std::optional<SlotLabel> slot_label(std::string_view name) {
  const std::size_t digit = name.find_first_of("0123456789");
  if (digit == std::string_view::npos) return std::nullopt;
  const std::string_view rest = name.substr(digit);
  for (const std::string_view text : {start_of_range(rest), rest, rest.substr(0, rest.find(' '))}) {
    if (const std::optional<seconds> time = parse_time_of_day(text))
      return SlotLabel{static_cast<int>(time->count() / 60), true};
  }
  const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
  const auto number = static_cast<int>(parse_integer(digits.substr(0, 6)).value_or(0));
  return digits.size() == 4 ? SlotLabel{number / 100 * 60 + number % 100, true} : SlotLabel{number, false};
}

int minutes_for_count(int count) {
  return count <= 25 ? 60 : count <= 50 ? 30 : count <= 100 ? 15 : count <= 150 ? 10 : 5;
}

class TimeColumnFinder {
 public:
  TimeColumnFinder(const TableHead& head, const ImportOptions& options, const std::set<std::size_t>& barred)
      : head_(head), options_(options), barred_(barred) {}

  TimeColumns find() {
    options_.columns.time.empty() ? classify() : take_named();
    drop_revisions();
    pair_dates_and_times();
    if (!stamps_.empty() && options_.layout != TableLayout::kDays) {
      choose_stamp();
      result_.stamp.midnight_ends_day =
          result_.marks != Stamp::kStart && midnight_ends_days(head_, result_.stamp);
    } else if (dates_.empty() && stamps_.empty()) {
      refuse("{}: no column holds the timestamps. Name it with `time_column`.", head_.place());
    } else {
      result_.stamp = dates_.empty() ? stamps_[0] : dates_[0];
      if (!find_slot_columns() && !find_slot_number() && options_.layout == TableLayout::kDays)
        refuse(
            "{}: no run of columns stands for the intervals of a day. Name them by their times, such as "
            "00:30.",
            head_.place());
    }
    // "UTC+1" is another clock.
    const std::string name = name_of_stamp(result_.stamp);
    result_.is_utc = Words(name).has("utc gmt") && name.find_first_of("123456789") == std::string::npos;
    return result_;
  }

 private:
  [[nodiscard]] std::string name_of_stamp(const StampColumns& stamp) const {
    return fmt::format("{} {}", stamp.time ? head_.name(*stamp.time) : "", head_.name(stamp.date));
  }

  [[nodiscard]] std::optional<Stamp> hint_of(const StampColumns& stamp) const {
    const std::optional<Stamp> of_time = stamp.time ? stamp_in(head_.name(*stamp.time)) : std::nullopt;
    return stamp.is_range || stamp.spelling == TimeSpelling::kHours ? Stamp::kStart
           : of_time                                                ? of_time
                                                                    : stamp_in(head_.name(stamp.date));
  }

  [[nodiscard]] std::optional<TimeCode> code_of(std::size_t column) const {
    const std::optional<TimeCode> code = time_code_of(head_.rows[0].cell(column));
    return code && head_.tally(column, [&](std::string_view cell) { return time_code_of(cell) == code; })
                       .most()
               ? code
               : std::nullopt;
  }

  void add_dates(std::size_t column, std::optional<TimeCode> code) {
    const StampColumns stamp{column, code, std::nullopt, !code && holds_ranges(head_, column)};
    StampParser parser(stamp, TimestampReader(DateOrder::kDayFirst));
    StampParser other(stamp, TimestampReader(DateOrder::kMonthFirst));
    const bool has_times = std::any_of(head_.rows.begin(), head_.rows.end(), [&](const CsvRow& row) {
      const std::vector<std::string_view> cells(
          row.cells.begin(),
          row.cells.begin() + static_cast<std::ptrdiff_t>(std::min(row.cells.size(), column + 1)));
      const RowTime* time = parser.read(cells);
      time = time != nullptr ? time : other.read(cells);
      return time != nullptr && time->minute % kMinutesPerDay != 0;
    });
    (has_times ? stamps_ : dates_).push_back(stamp);
    result_.taken.insert(column);
  }

  void classify() {
    for (std::size_t column = 0; column < std::max<std::size_t>(head_.width(), 1); ++column) {
      if (barred_.contains(column)) continue;
      if (head_.tally(column, TimestampReader::looks_like_date).most()) {
        add_dates(column, std::nullopt);
      } else if (spelling_of(head_, column)) {
        times_.push_back(column);
        result_.taken.insert(column);
      }
    }
    // An id or a register can look like such a number too, so the name decides first.
    const bool has_text_dates = !dates_.empty() || !stamps_.empty();
    for (std::size_t column = 0; column < std::min<std::size_t>(head_.width(), 64); ++column) {
      const bool is_named =
          !barred_.contains(column) && is_time_name(head_.name(column)) && !unit_in(head_.name(column));
      const std::optional<TimeCode> code =
          is_named && !result_.taken.contains(column) ? code_of(column) : std::nullopt;
      if (code && has_text_dates) result_.taken.insert(column);
      if (code && !has_text_dates) add_dates(column, code);
    }
    for (std::size_t column = 0;
         column < std::min<std::size_t>(head_.width(), 3) && dates_.empty() && stamps_.empty(); ++column) {
      if (!barred_.contains(column) && !customer_name_rank(head_.name(column)) && code_of(column))
        add_dates(column, code_of(column));
    }
  }

  void take_named() {
    classify();
    stamps_.clear();
    dates_.clear();
    times_.clear();
    const std::vector<std::string>& names = options_.columns.time;
    const std::size_t date = head_.column_named(names[0], "time-column");
    add_dates(date,
              head_.tally(date, TimestampReader::looks_like_date).most() ? std::nullopt : code_of(date));
    if (names.size() < 2) return;
    const std::size_t time = head_.column_named(names[1], "time-column");
    result_.taken.insert(time);
    if (spelling_of(head_, time, true)) {
      times_.push_back(time);
    } else {
      result_.slot_number = time;
    }
  }

  /// The time of an export or of a correction is not that of the reading.
  void drop_revisions() {
    const auto is_revision = [&](const StampColumns& stamp) {
      return Words(head_.name(stamp.date)).has(Term::kRevision);
    };
    if (std::all_of(stamps_.begin(), stamps_.end(), is_revision) &&
        std::all_of(dates_.begin(), dates_.end(), is_revision))
      return;
    std::erase_if(stamps_, is_revision);
    std::erase_if(dates_, is_revision);
    // Under any name, it is the same all through a day that has its intervals in other columns.
    const auto varies = [&](const StampColumns& stamp) {
      return head_.distinct(stamp.date).size() > 2 * head_.distinct(dates_[0].date).size();
    };
    if (!dates_.empty() && head_.rows.size() > 12 && std::none_of(stamps_.begin(), stamps_.end(), varies))
      stamps_.clear();
  }

  /// A time of day belongs to the nearest date before it.
  void pair_dates_and_times() {
    for (const std::size_t time : times_) {
      if (dates_.empty()) return;
      StampColumns stamp = *std::find_if(dates_.rbegin(), dates_.rend() - 1,
                                         [&](const StampColumns& one) { return one.date < time; });
      stamp.time = time;
      stamp.is_range = holds_ranges(head_, time);
      stamp.spelling = spelling_of(head_, time, true).value_or(TimeSpelling::kColons);
      stamps_.push_back(stamp);
    }
  }

  void choose_stamp() {
    // Other times are the same in many rows.
    const auto variety = [&](const StampColumns& stamp) {
      return head_.distinct(stamp.time.value_or(stamp.date)).size();
    };
    std::size_t most = 0;
    for (const StampColumns& stamp : stamps_)
      most = std::max(most, std::min<std::size_t>(variety(stamp), 24));
    std::erase_if(stamps_, [&](const StampColumns& stamp) { return 2 * variety(stamp) < most; });
    // Of UTC and local time, UTC has no hour that could be two.
    std::stable_partition(stamps_.begin(), stamps_.end(), [&](const StampColumns& stamp) {
      return Words(name_of_stamp(stamp)).has("utc gmt");
    });
    const auto with_hint = [&](std::optional<Stamp> hint) {
      return std::find_if(stamps_.begin(), stamps_.end(),
                          [&](const StampColumns& one) { return hint_of(one) == hint; });
    };
    const auto end = with_hint(Stamp::kEnd);
    const auto start =
        with_hint(Stamp::kStart) != stamps_.end() ? with_hint(Stamp::kStart) : with_hint(std::nullopt);
    result_.stamp = start != stamps_.end() ? *start : *end;
    result_.marks = hint_of(result_.stamp);
    if (start == stamps_.end() || end == stamps_.end()) return;
    if (Words(name_of_stamp(*start)).has("utc gmt") != Words(name_of_stamp(*end)).has("utc gmt")) return;
    result_.end = *end;
    result_.marks = Stamp::kStart;
  }

  bool find_slot_columns() {
    for (std::size_t first = 0; first + 23 < std::min<std::size_t>(head_.width(), 400); ++first) {
      const std::optional<SlotLabel> start = slot_label(head_.name(first));
      const std::optional<SlotLabel> second = slot_label(head_.name(first + 1));
      if (!start || !second || result_.taken.contains(first)) continue;
      const int step = start->is_time ? second->value - start->value : 1;
      if (step < 1 || step > 60 || (start->value != 0 && start->value != step)) continue;
      int count = 1;
      for (std::optional<SlotLabel> next = second;
           next && (next->value - start->value - count * step) % kMinutesPerDay == 0;)
        next = slot_label(head_.name(first + ++count));
      const int minutes = start->is_time ? step : minutes_for_count(count);
      if (count * minutes != kMinutesPerDay && (start->is_time || count * minutes != kMinutesPerDay + 60))
        continue;
      result_.slots = {minutes, 0, count * minutes > kMinutesPerDay};
      result_.first_slot = first;
      result_.slot_columns = count;
      result_.marks = Stamp::kStart;
      return true;
    }
    return false;
  }

  /// Whether the first date has all numbers from 0 or 1 to those of a day's intervals.
  [[nodiscard]] bool counts_through_days(std::size_t column) const {
    std::set<long long> numbers;
    for (const CsvRow& row : head_.rows) {
      if (row.cell(result_.stamp.date) == head_.rows[0].cell(result_.stamp.date))
        numbers.insert(parse_integer(row.cell(column)).value_or(-1));
    }
    const auto count = static_cast<int>(numbers.size());
    const int off_a_day = std::abs(count * minutes_for_count(count) - kMinutesPerDay);
    return (*numbers.begin() == 0 || *numbers.begin() == 1) &&
           *numbers.rbegin() == *numbers.begin() + count - 1 && (off_a_day == 0 || off_a_day == 60);
  }

  bool find_slot_number() {
    const auto is_number = [](std::string_view cell) {
      return parse_integer(cell).value_or(-1) >= 0 && cell.size() <= 3;
    };
    for (std::size_t column = 0; column < std::min<std::size_t>(head_.width(), 64) && !result_.slot_number;
         ++column) {
      if (!barred_.contains(column) && is_period_name(head_.name(column)) &&
          head_.tally(column, is_number).all() && head_.distinct(column).size() > 1)
        result_.slot_number = column;
    }
    for (std::size_t column = 0; column < std::min<std::size_t>(head_.width(), 8) && !result_.slot_number;
         ++column) {
      if (!barred_.contains(column) && !customer_name_rank(head_.name(column)) &&
          head_.tally(column, is_number).all() && counts_through_days(column))
        result_.slot_number = column;
    }
    if (!result_.slot_number) return false;
    std::set<long long> numbers;
    for (const std::string_view cell : head_.distinct(*result_.slot_number))
      numbers.insert(is_number(cell) ? parse_integer(cell).value_or(1) : 1);
    const Words name(head_.name(*result_.slot_number));
    const bool is_hour =
        name.has(Term::kHour) && !name.has("half quarter") && (numbers.empty() || *numbers.rbegin() <= 25);
    const int first = numbers.contains(0) ? 0 : 1;
    const int count = numbers.empty() ? 0 : static_cast<int>(*numbers.rbegin()) - first + 1;
    const bool is_full_day =
        head_.distinct(result_.stamp.date).size() > 1 || count == 24 || count == 48 || count == 96;
    if (!is_hour && !is_full_day && !options_.slot_minutes)
      refuse("{}: the first rows do not show how long a numbered interval is. Pass `slot_minutes`.",
             head_.place());
    result_.slots = {is_hour       ? 60
                     : is_full_day ? minutes_for_count(count)
                                   : options_.slot_minutes.value_or(60),
                     first, !is_hour && count > 24};
    result_.taken.insert(*result_.slot_number);
    result_.marks = Stamp::kStart;
    return true;
  }

  const TableHead& head_;
  const ImportOptions& options_;
  const std::set<std::size_t>& barred_;
  std::vector<StampColumns> stamps_;
  std::vector<StampColumns> dates_;
  std::vector<std::size_t> times_;
  TimeColumns result_;
};

}  // namespace

TimeColumns find_time_columns(const TableHead& head, const ImportOptions& options,
                              const std::set<std::size_t>& barred) {
  return TimeColumnFinder(head, options, barred).find();
}

}  // namespace slpforge
