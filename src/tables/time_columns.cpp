#include "tables/time_columns.hpp"

#include <fmt/format.h>

#include <cmath>
#include "base/text.hpp"
#include "calendar/time_zone.hpp"
#include "tables/numbers.hpp"
#include "tables/timestamps.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

/// 20200610, 2020061013, 202006101330 and 2020061013:30 in ISO 8601. Empty for other text.
std::string spell_out_digits(std::string_view cell) {
  std::string digits(cell);
  std::erase_if(digits, [](char c) { return c == ':' || c == ' '; });
  if (digits.size() < 8 || digits.size() > 14 || digits.size() % 2 != 0 ||
      digits.find_first_not_of("0123456789") != std::string::npos)
    return "";
  const long long number = parse_integer(digits.substr(0, 8)).value_or(0);
  const auto [year, month, day] = std::array{number / 10000, number / 100 % 100, number % 100};
  if (year < 1800 || year > kLastYear || month < 1 || month > 12) return "";
  std::string date = fmt::format("{}-{:02}-{:02}", year, month, day);
  if (digits.size() == 8) return date;
  return fmt::format("{} {}:{}", date, digits.substr(8, 2), digits.size() > 10 ? digits.substr(10, 2) : "00");
}

/// Seconds or milliseconds from 1970 in ISO 8601, or empty.
std::string spell_out_epoch(std::string_view cell) {
  long long seconds = parse_integer(cell).value_or(0);
  if (seconds > 100'000'000'000) seconds /= 1000;
  return seconds > 300'000'000 && seconds < 7'000'000'000 ? format_utc(Instant(std::chrono::seconds(seconds)))
                                                          : "";
}

/// A spreadsheet's count of days, from 1970 to 2064, in ISO 8601. Empty for other text.
std::string spell_out_serial(std::string_view cell) {
  const double days = parse_with_either_mark(cell).value_or(0.0) - 25'569.0;
  if (!(days >= 0.0 && days < 34'500.0)) return "";
  const long minutes = std::lround(days * kMinutesPerDay);
  const std::string date = format_date(Date(Days(minutes / kMinutesPerDay)));
  return minutes % kMinutesPerDay == 0 ? date
                                       : date + " " + format_time(static_cast<int>(minutes % kMinutesPerDay));
}

std::string as_stamp(std::string_view cell) {
  if (std::string spelt = spell_out_digits(cell); !spelt.empty()) return spelt;
  if (std::string spelt = spell_out_epoch(cell); !spelt.empty()) return spelt;
  if (std::string spelt = spell_out_serial(cell); !spelt.empty()) return spelt;
  return std::string(cell);
}

template <class Fits>
std::optional<std::size_t> first_column(const CsvRow& header, Fits fits) {
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    if (fits(column)) return column;
  }
  return std::nullopt;
}

std::optional<std::size_t> find_date(const CsvRow& header, const CsvRow& row) {
  const auto has_date = [&](std::size_t column) {
    const std::string& name = header.cells[column];
    const bool may_be_digits = is_time_name(name) || Words(name).has("*yyyy* *aaaa* *jjjj* valid dt");
    return TimestampReader::looks_like_date(may_be_digits ? as_stamp(row.cell(column)) : row.cell(column));
  };
  // Of an interval's two ends, the start.
  const auto start = first_column(header, [&](std::size_t column) {
    return stamp_in(header.cells[column]) != Stamp::kEnd && has_date(column);
  });
  const auto any = first_column(header, has_date);
  return start && any && stamp_in(header.cells[*start]) == Stamp::kStart ? start : any;
}

}  // namespace

std::optional<TimeColumns> TimeColumns::find(const CsvRow& header, const CsvRow& row) {
  const auto numbered = [&](std::string_view patterns, std::optional<std::size_t> but = std::nullopt) {
    return first_column(header, [&](std::size_t column) {
      const Words words(header.cells[column]);
      return column != but && !words.all().empty() && Words(words.all()[0]).has(patterns) &&
             parse_integer(row.cell(column));
    });
  };
  TimeColumns found{find_date(header, row)};
  if (!found.date) {
    found.year = numbered("year yyyy yr jahr jaar annee an ano anno");
    found.month = numbered("month mo mm mon monat maand mois mes mese");
    found.day = numbered("day dy dd tag dag jour dia giorno");
    if (!found.year || !found.month || !found.day) return std::nullopt;
  }
  if (found.text(row).find(':') != std::string::npos) return found;
  found.time = first_column(header, [&](std::size_t column) {
    const std::string_view cell = row.cell(column);
    return cell.find(':') != std::string_view::npos &&
           parse_time_of_day(trim(cell.substr(0, cell.find('-'))));
  });
  if (!found.time) found.hour = numbered("hour hh hh24 hr h he stunde uur heure hora ora", found.date);
  if (found.hour) found.minute = numbered("minute mi mn minuut minuto");
  return found;
}

std::vector<std::size_t> TimeColumns::all() const {
  std::vector<std::size_t> columns;
  for (const std::optional<std::size_t>& column : {date, year, month, day, time, hour, minute}) {
    if (column) columns.push_back(*column);
  }
  return columns;
}

std::string TimeColumns::text(const CsvRow& row) const {
  std::string stamp = date ? as_stamp(row.cell(*date))
                           : fmt::format("{}-{:0>2}-{:0>2}", row.cell(year.value()), row.cell(month.value()),
                                         row.cell(day.value()));
  if (!time) return stamp;
  const std::string_view cell = row.cell(*time);  // It may be a span, as in 00:00-00:15.
  return fmt::format("{} {}", stamp, trim(cell.substr(0, cell.find('-'))));
}

}  // namespace slpforge
