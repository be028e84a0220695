#include "tables/timestamps.hpp"

#include <algorithm>
#include <vector>

namespace slpforge {
namespace {

using std::chrono::minutes;
using std::chrono::seconds;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || static_cast<unsigned char>(c) >= 0x80;
}

/// Takes tokens off the front of a text.
class Scanner {
 public:
  struct Number {
    int value = 0;
    int digits = 0;
  };

  explicit Scanner(std::string_view text) : text_(text) {}

  [[nodiscard]] bool done() const { return text_.empty(); }
  [[nodiscard]] char peek() const { return done() ? '\0' : text_.front(); }
  bool take(char c) {
    const bool found = text_.starts_with(c);
    if (found) text_.remove_prefix(1);
    return found;
  }
  void skip(std::string_view any_of) {
    while (!done() && any_of.find(peek()) != std::string_view::npos) text_.remove_prefix(1);
  }
  Number number(int most_digits) {
    Number result;
    for (; result.digits < most_digits && is_digit(peek()); ++result.digits) {
      result.value = 10 * result.value + (peek() - '0');
      text_.remove_prefix(1);
    }
    return result;
  }
  std::string_view word() {
    const std::string_view letters =
        text_.substr(0, std::find_if_not(text_.begin(), text_.end(), is_letter) - text_.begin());
    text_.remove_prefix(letters.size());
    return letters;
  }

 private:
  std::string_view text_;
};

/// The numbers of a date. If `either_order`, `day` and `month` are merely the first and the second.
struct DateParts {
  int year = 0;
  int month = 0;
  int day = 0;
  bool either_order = false;
};

std::optional<DateParts> scan_date(Scanner& text) {
  struct Field {
    Scanner::Number number;
    bool named = false;
  };
  // A weekday may stand in front.
  if (Scanner ahead = text; is_letter(text.peek())) {
    const std::string word = lower(ahead.word());
    constexpr std::string_view kWeekdays =
        "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
        "freitag samstag sonntag maandag dinsdag woensdag donderdag vrijdag zaterdag zondag lundi mercredi "
        "jeudi vendredi samedi dimanche";
    const std::vector<std::string_view> names = split(kWeekdays, " ");
    ahead.skip(",. ");
    if (word.size() > 1 && std::any_of(names.begin(), names.end(),
                                       [&](std::string_view name) { return name.starts_with(word); }))
      text = ahead;
  }
  std::array<Field, 3> fields;
  char mark = '\0';
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (is_letter(text.peek())) {
      const std::optional<int> month = parse_month_name(text.word());
      if (!month || index == 2) return std::nullopt;
      fields[index] = {{*month, 2}, true};
    } else {
      fields[index].number = text.number(index == 0 ? 8 : 4);
    }
    const auto [value, digits] = fields[index].number;
    if (digits == 8 && text.peek() == 'T') return DateParts{value / 10000, value / 100 % 100, value % 100};
    if (digits == 0 || digits > 4 || digits == 3) return std::nullopt;
    if (index == 0) mark = text.peek();
    if (index < 2) text.skip("-/., ");
  }
  const int first = fields[0].number.value;
  const int second = fields[1].number.value;
  int last = fields[2].number.value;
  if (fields[0].number.digits == 4) return DateParts{first, second, last};
  if (fields[2].number.digits == 1 || (!fields[0].named && !fields[1].named && (mark == ' ' || mark == ',')))
    return std::nullopt;
  if (fields[2].number.digits == 2) last += last < 70 ? 2000 : 1900;
  if (fields[0].named) return DateParts{last, first, second};
  // Nobody writes the month first with dots.
  return DateParts{last, second, first, !fields[1].named && mark != '.'};
}

std::optional<seconds> scan_time(Scanner& text) {
  auto [hour, hour_digits] = text.number(2);
  const char mark = text.peek();
  const bool is_marked = text.take(':') || text.take('.') || text.take('h');
  const Scanner::Number minute = text.number(2);
  const Scanner::Number second = !is_marked || text.take(mark) ? text.number(2) : Scanner::Number{};
  if (text.take('.') || text.take(',')) text.skip("0");
  if (hour_digits == 0 || minute.digits != 2 || minute.value > 59 || second.value > 59) return std::nullopt;

  Scanner ahead = text;
  ahead.skip(" ");
  const std::string half = is_letter(ahead.peek()) && ahead.peek() != 'Z' ? lower(ahead.word()) : "";
  if (half == "uhr") text = ahead;
  if (half == "am" || half == "pm") {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (half == "pm" ? 12 : 0);
    text = ahead;
  }
  const seconds time(3600 * hour + 60 * minute.value + second.value);
  return time <= std::chrono::hours(25) ? std::optional(time) : std::nullopt;
}

std::optional<minutes> scan_offset(Scanner& text) {
  if (text.peek() == 'Z' && text.take('Z') && text.done()) return minutes(0);
  const std::string name = is_letter(text.peek()) ? lower(text.word()) : "";
  for (const auto& [zone, hours] :
       {std::pair("cet", 1), std::pair("mez", 1), std::pair("bst", 1), std::pair("cest", 2),
        std::pair("eet", 2), std::pair("eest", 3), std::pair("mesz", 2)}) {
    if (name == zone) return minutes(60 * hours);
  }

  if (!name.empty() && name != "z" && name != "utc" && name != "gmt") return std::nullopt;
  if (text.done()) return minutes(0);
  const bool west = text.take('-');
  if (!west && !text.take('+')) return std::nullopt;
  const Scanner::Number hours = text.number(2);
  text.take(':');
  const int rest = text.number(2).value;
  if (hours.digits == 0 || hours.value > 14 || rest > 59) return std::nullopt;
  return minutes((west ? -1 : 1) * (60 * hours.value + rest));
}

/// 2024-01-31T13:15:00 or with a space, then Z, an offset or nothing: most rows of most large files.
std::optional<Timestamp> read_plain_iso(std::string_view cell) {
  if (cell.size() < 19 || cell[4] != '-' || cell[7] != '-' || (cell[10] != 'T' && cell[10] != ' ') ||
      cell[13] != ':' || cell[16] != ':')
    return std::nullopt;
  bool are_digits = true;
  const auto pair_at = [&](std::size_t at) {
    are_digits &= is_digit(cell[at]) && is_digit(cell[at + 1]);
    return 10 * (cell[at] - '0') + cell[at + 1] - '0';
  };
  const std::array parts = {
      100 * pair_at(0) + pair_at(2), pair_at(5), pair_at(8), pair_at(11), pair_at(14), pair_at(17)};
  std::optional<minutes> offset;
  if (cell.size() == 20 && cell[19] == 'Z') offset = minutes(0);
  if (cell.size() == 25 && cell[19] == '+' && cell[22] == ':' && pair_at(20) < 14 && pair_at(23) < 60)
    offset = minutes(60 * pair_at(20) + pair_at(23));
  if (!are_digits || (cell.size() > 19 && !offset) || parts[0] < kFirstYear || parts[0] > kLastYear ||
      parts[3] > 23 || parts[4] > 59 || parts[5] > 59)
    return std::nullopt;
  const std::optional<Date> date = checked_date(parts[0], parts[1], parts[2]);
  return date ? std::optional(Timestamp{*date, seconds(3600 * parts[3] + 60 * parts[4] + parts[5]), offset})
              : std::nullopt;
}

std::optional<DateParts> date_parts(std::string_view cell) {
  Scanner text(cell);
  return scan_date(text);
}

bool is_ambiguous(const DateParts& parts) {
  return parts.either_order && parts.day <= 12 && parts.month <= 12;
}

}  // namespace

std::optional<int> parse_month_name(std::string_view word) {
  // German, Dutch and French, without their letters beyond ASCII, which folding drops.
  static constexpr std::array<std::string_view, 12> kOthers = {"januar januari janvier jnner",
                                                               "februar februari fvrier fevrier",
                                                               "mrz maerz maart mrt mars",
                                                               "april avril",
                                                               "mai mei",
                                                               "juni juin",
                                                               "juli juillet",
                                                               "augustus aot aout",
                                                               "septembre",
                                                               "oktober octobre",
                                                               "novembre",
                                                               "dezember dcembre decembre"};
  const std::string name = fold_name(word);
  if (word.size() < 3 || name.size() < 2 || name == "jui") return std::nullopt;
  for (int month = 1; month <= 12; ++month) {
    const std::vector<std::string_view> others = split(kOthers[month - 1], " ");
    if (lower(month_name(month)).starts_with(name) ||
        std::any_of(others.begin(), others.end(),
                    [&](std::string_view other) { return other.starts_with(name); }))
      return month;
  }
  return std::nullopt;
}

std::optional<seconds> parse_time_of_day(std::string_view text) {
  Scanner scanner(text);
  const std::optional<seconds> time = scan_time(scanner);
  return scanner.done() && text.find_first_of(":h") != std::string_view::npos ? time : std::nullopt;
}

bool TimestampReader::looks_like_date(std::string_view cell) {
  Scanner text(cell);
  const std::optional<DateParts> parts = scan_date(text);
  // 1.234.56 and the like are numbers or ids.
  return parts && parts->day <= 99 && parts->month <= 99 &&
         (text.done() || text.peek() == ' ' || text.peek() == 'T' || text.peek() == ',');
}

void TimestampReader::observe(std::string_view cell) {
  if (order_ != DateOrder::kAuto) return;
  const std::optional<DateParts> parts = date_parts(cell);
  if (!parts || !parts->either_order) return;
  needs_order_ = true;
  if (!is_ambiguous(*parts)) order_ = parts->day > 12 ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

std::optional<Timestamp> TimestampReader::read(std::string_view cell) const {
  if (const std::optional<Timestamp> plain = read_plain_iso(cell)) return plain;
  Scanner text(cell);
  std::optional<DateParts> parts = scan_date(text);
  if (!parts || parts->year < kFirstYear || parts->year > kLastYear) return std::nullopt;
  if (parts->either_order && parts->day != parts->month && order_ == DateOrder::kAuto) return std::nullopt;
  if (parts->either_order && order_ == DateOrder::kMonthFirst) std::swap(parts->day, parts->month);
  const std::optional<Date> date = checked_date(parts->year, parts->month, parts->day);
  if (!date) return std::nullopt;

  Timestamp stamp{*date, std::nullopt, std::nullopt};
  if (text.done()) return stamp;
  text.skip("Tt ,");
  stamp.time = scan_time(text);
  if (!stamp.time || *stamp.time > longest_day_) return std::nullopt;
  text.skip(" ");
  if (text.done()) return stamp;
  stamp.offset = scan_offset(text);
  return stamp.offset && text.done() ? std::optional(stamp) : std::nullopt;
}

std::string TimestampReader::complaint(std::string_view cell) const {
  const std::optional<DateParts> parts = date_parts(cell);
  if (parts && (parts->year < kFirstYear || parts->year > kLastYear)) {
    return fmt::format("{} is in the year {}, outside {} to {}. Correct the year.", quote(cell), parts->year,
                       kFirstYear, kLastYear);
  }
  if (parts && is_ambiguous(*parts) && order_ == DateOrder::kAuto && parts->day > 0 && parts->month > 0) {
    return fmt::format("{} could be {} {} or {} {}, and no line settles it. Pass `date_order` dmy or mdy.",
                       quote(cell), parts->day, month_name(parts->month), parts->month,
                       month_name(parts->day));
  }
  return fmt::format(
      "{} is not a date or time that exists. Write it like 2024-01-31 or 2024-01-31T13:15:00+01:00.",
      quote(cell));
}

}  // namespace slpforge
