#include "model/calendar_file.hpp"

#include <set>

#include "base/csv_writer.hpp"
#include "calendar/type_names.hpp"
#include "tables/table.hpp"

namespace slpforge {
namespace {

/// MM-DD, or what a spreadsheet makes of it: 21-Mar, Mar-21, 21. Mrz, 21.03. or a whole date.
std::optional<MonthDay> parse_month_day(std::string_view text) {
  if (TimestampReader::looks_like_date(text)) {
    const std::optional<Timestamp> stamp = TimestampReader(DateOrder::kAuto).read(text);
    return stamp ? std::optional(MonthDay::of(stamp->date)) : std::nullopt;
  }
  std::vector<std::string_view> parts = split(text, "-. ");
  if (parts.size() != 2) return std::nullopt;
  const bool day_first =
      parse_month_name(parts[1]) || (text.find('.') != std::string_view::npos && !parse_month_name(parts[0]));
  if (day_first) std::swap(parts[0], parts[1]);
  const auto number = [](std::string_view part) {
    return part.size() <= 2 ? static_cast<int>(parse_integer(part).value_or(0)) : 0;
  };
  const MonthDay day{parse_month_name(parts[0]).value_or(number(parts[0])), number(parts[1])};
  return checked_date(2000, day.month, day.day) ? std::optional(day) : std::nullopt;
}

DayKinds parse_kinds(std::string_view text, const std::string& place) {
  DayKinds kinds;
  for (const std::string_view word : split(text, " ,;+|")) {
    const std::string name = lower(word);
    if (name == "all") {
      kinds |= kAllDays;
    } else if (name == "workday") {
      kinds |= kWorkdays;
    } else {
      kinds |= kinds_of({parse_name<DayKind>(name, place)});
    }
  }
  return kinds;
}

}  // namespace

std::string format_month_day(MonthDay day) { return fmt::format("{:02}-{:02}", day.month, day.day); }

std::string format_kinds(DayKinds kinds) {
  std::vector<std::string> names;
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    if (kinds[kind]) names.push_back(name_of(static_cast<DayKind>(kind)));
  }
  return join(names, " ");
}

void write_calendar(const std::filesystem::path& path, const Calendar& calendar) {
  const std::vector<std::string> names = with_names(calendar).names;
  bool has_seasons = false;
  for (int type = 0; type < calendar.size(); ++type)
    has_seasons = has_seasons || !calendar.season_of(type).empty();
  CsvWriter file(path);
  file.text("from").text("to").text("days").text("day_type").text("name");
  if (has_seasons) file.text("season");
  file.end_row();
  for (const CalendarRule& rule : calendar.rules) {
    file.text(format_month_day(rule.from)).text(format_month_day(rule.to)).text(format_kinds(rule.kinds));
    file.text(calendar.types[rule.type]).text(names[rule.type]);
    if (has_seasons) file.text(calendar.season_of(rule.type));
    file.end_row();
  }
  file.finish();
}

ContentChecksum checksum_of_words(const Calendar& calendar) {
  const std::vector<std::string> names = with_names(calendar).names;
  ContentChecksum words;
  for (const CalendarRule& rule : calendar.rules)
    words.add(names[rule.type] + "\t" + calendar.season_of(rule.type));
  return words;
}

Calendar read_calendar(const std::filesystem::path& path, const Holidays& holidays, int first_year,
                       ContentChecksum* words) {
  enum { kFrom, kTo, kDays, kType, kName, kSeason };
  const Table table(path, {{{"from"}},
                           {{"to"}},
                           {{"days"}},
                           {{"day_type"}},
                           {{"name"}, Column::Kind::kText, false},
                           {{"season"}, Column::Kind::kText, false}});
  Calendar calendar;
  // By name, as a learned calendar has them, so that handing one back gives the same model.
  std::set<std::string> names;
  for (std::size_t row = 0; row < table.rows(); ++row) names.insert(table.required_text(row, kType));
  calendar.types.assign(names.begin(), names.end());
  calendar.names.resize(names.size());
  calendar.seasons.resize(names.size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto day = [&](std::size_t column) {
      const std::string text = table.required_text(row, column);
      if (const std::optional<MonthDay> parsed = parse_month_day(text)) return *parsed;
      refuse("{}: {} is not a day of the year, or could be two. Write it as MM-DD or as 21 Mar.",
             table.place(row), quote(text));
    };
    calendar.add(day(kFrom), day(kTo), parse_kinds(table.required_text(row, kDays), table.place(row)),
                 table.required_text(row, kType));
    const int type = calendar.rules.back().type;
    if (words != nullptr) words->add(table.text(row, kName) + "\t" + table.text(row, kSeason));
    if (calendar.names[type].empty()) calendar.names[type] = table.text(row, kName);
    if (calendar.seasons[type].empty()) calendar.seasons[type] = table.text(row, kSeason);
  }
  if (const std::optional<Date> gap = calendar.first_gap(first_year, holidays)) {
    refuse("{}: no rule gives {} ({}) a day type. Add one that covers it.", table.name(), format_date(*gap),
           name_of(holidays.kind_of(*gap)));
  }
  return calendar;
}

}  // namespace slpforge
