#include "ingest/detect/stamp_parser.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

using std::chrono::seconds;

/// In 2024-01-31T13:15.
constexpr std::size_t kHourAt = 11;
constexpr std::size_t kAfterMinute = 16;

/// Of the day, or -1 if there is no time of day in that place.
inline int minute_in(std::string_view text) {
  const auto digit = [&](std::size_t at) { return static_cast<unsigned>(text[kHourAt + at] - '0'); };
  const unsigned hour = 10 * digit(0) + digit(1);
  const bool is_time =
      digit(0) < 3 && digit(1) < 10 && hour < 24 && text[kHourAt + 2] == ':' && digit(3) < 6 && digit(4) < 10;
  return is_time ? static_cast<int>(60 * hour + 10 * digit(3) + digit(4)) : -1;
}

/// 20240131, with up to three more pairs of digits.
std::optional<Timestamp> parse_compact(std::string_view cell) {
  if (cell.size() < 8 || cell.size() > 14 || cell.size() % 2 != 0 ||
      cell.find_first_not_of("0123456789") != std::string_view::npos)
    return std::nullopt;
  return TimestampReader(DateOrder::kAuto).read(fmt::format("{}T{:0<6}", cell.substr(0, 8), cell.substr(8)));
}

}  // namespace

std::string_view start_of_range(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon == std::string_view::npos) return {};
  const std::size_t dash = std::min({cell.find(" - ", colon), cell.find("\xE2\x80\x93", colon),
                                     cell.find(" to ", colon), cell.find('/', colon)});
  if (dash != std::string_view::npos) return trim(cell.substr(0, dash));
  // Without spaces, only the times themselves tell an end from an offset.
  const std::size_t hyphen = cell.find('-', colon);
  const std::string_view start = cell.substr(0, hyphen);
  const std::optional<seconds> from = parse_time_of_day(start.substr(start.find_last_of(" T") + 1));
  const std::optional<seconds> to =
      hyphen == std::string_view::npos ? std::nullopt : parse_time_of_day(cell.substr(hyphen + 1));
  return from && to ? start : std::string_view();
}

std::string with_colons(std::string_view cell, TimeSpelling spelling) {
  std::string text(cell);
  if (spelling == TimeSpelling::kDots) std::replace(text.begin(), text.end(), '.', ':');
  if (spelling == TimeSpelling::kDigits) {
    const long long number = cell.size() <= 4 ? parse_integer(cell).value_or(-1) : -1;
    text = number < 0 ? "" : fmt::format("{:02}:{:02}", number / 100, number % 100);
  }
  if (spelling == TimeSpelling::kHours) {
    const std::vector<std::string_view> hours = split(cell, "- ");
    const long long from =
        hours.size() < 2 || hours[0].size() > 2 ? -1 : parse_integer(hours[0]).value_or(-1);
    text = from >= 0 && parse_integer(hours[1]).value_or(-1) % 24 == (from + 1) % 24
               ? fmt::format("{:02}:00", from)
               : "";
  }
  if (spelling == TimeSpelling::kFraction) {
    const double minutes = parse_with_either_mark(cell).value_or(-1.0) * kMinutesPerDay;
    const bool is_whole =
        minutes >= 0.0 && minutes <= kMinutesPerDay && std::abs(minutes - std::round(minutes)) < 0.1;
    text = is_whole ? fmt::format("{:02}:{:02}", std::lround(minutes) / 60, std::lround(minutes) % 60) : "";
  }
  return text;
}

std::optional<TimeCode> time_code_of(std::string_view cell) {
  const double number = cell.size() < 5 ? 0.0 : parse_with_either_mark(cell).value_or(0.0);
  if (number >= 32'874.0 && number < 55'000.0) return TimeCode::kExcelDays;
  if (number < 1e7) return std::nullopt;
  if (const std::optional<Timestamp> stamp = parse_compact(cell);
      stamp && year_of(stamp->date) >= 1990 && year_of(stamp->date) <= 2050)
    return TimeCode::kCompact;
  if (number >= 6.3e8 && number < 2.6e9) return TimeCode::kUnixSeconds;
  return number >= 6.3e11 && number < 2.6e12 ? std::optional(TimeCode::kUnixMilliseconds) : std::nullopt;
}

std::optional<Timestamp> StampParser::parse() const {
  if (!columns_.code) return reader_.read(text_);
  const std::size_t space = columns_.time ? text_.find(' ') : std::string::npos;
  const std::string_view cell = std::string_view(text_).substr(0, space);
  std::optional<Timestamp> stamp = columns_.code == TimeCode::kCompact ? parse_compact(cell) : std::nullopt;
  if (const std::optional<double> number = parse_with_either_mark(cell);
      number && columns_.code != TimeCode::kCompact) {
    const bool is_excel = columns_.code >= TimeCode::kExcelDays;
    const double epoch = columns_.code == TimeCode::kExcelDays ? 25'569.0 : 24'107.0;
    // Five decimals of a day are good to a second, and people keep no more.
    const double second = is_excel ? 10.0 * std::round((*number - epoch) * 8640.0)
                                   : *number / (columns_.code == TimeCode::kUnixSeconds ? 1.0 : 1000.0);
    if (second < 3e8 || second > 7e9) return std::nullopt;
    const Instant instant{seconds(std::llround(second))};
    const Date date = std::chrono::floor<Days>(instant);
    stamp = {date, instant - date, is_excel ? std::nullopt : std::optional(std::chrono::minutes(0))};
  }
  if (!stamp || space == std::string::npos) return stamp;
  return reader_.read(format_date(stamp->date) + text_.substr(space));
}

inline bool StampParser::moves_clock_only(std::string_view text) {
  const std::string_view before = text_;
  if (!is_plain_ || text.size() != before.size() || std::memcmp(text.data(), before.data(), kHourAt) != 0 ||
      !same_short_text(text.substr(kAfterMinute), before.substr(kAfterMinute)))
    return false;
  const int minute = minute_in(text);
  if (minute < 0 || !time_) return false;
  std::memcpy(&text_[kHourAt], &text[kHourAt], kAfterMinute - kHourAt);
  time_->minute = time_->day * kMinutesPerDay + minute;
  return true;
}

const RowTime* StampParser::read(Cells cells) {
  const std::string_view text = cell_at(cells, columns_.time.value_or(columns_.date));
  if (is_one_plain_cell_ && moves_clock_only(text)) return &time_.value();
  return read_any(cells, text);
}

const RowTime* StampParser::read_any(Cells cells, std::string_view text) {
  std::string respelt;
  if (columns_.spelling != TimeSpelling::kColons && !(respelt = with_colons(text, columns_.spelling)).empty())
    text = respelt;
  if (columns_.is_range && !start_of_range(text).empty()) text = start_of_range(text);
  if (columns_.time) {
    // A spreadsheet may give a date its midnight.
    const std::string_view date = cell_at(cells, columns_.date);
    const std::size_t colon = date.find(':');
    text =
        joined_
            .assign(colon == std::string_view::npos ? date : date.substr(0, date.find_last_of(" T", colon)))
            .append(text.empty() ? "" : " ")
            .append(text);
  }
  if (moves_clock_only(text)) return &time_.value();
  if (text != text_) {
    text_ = text;
    time_.reset();
    const std::optional<Timestamp> stamp = parse();
    std::int64_t second = stamp ? stamp->time.value_or(seconds(0)).count() : 0;
    if (second == 0 && columns_.midnight_ends_day) second = 86'400;
    if (stamp && (second + 2) % 60 <= 4) {  // Meters' clocks are a second or two out.
      time_ = {stamp->date.time_since_epoch().count() * std::int64_t{kMinutesPerDay} + (second + 2) / 60,
               stamp->offset ? std::optional(static_cast<int>(stamp->offset->count())) : std::nullopt,
               second >= 86'399, stamp->date.time_since_epoch().count(), stamp->time.has_value()};
    }
    is_plain_ = time_ && !columns_.code && !columns_.midnight_ends_day && text.size() >= kAfterMinute &&
                text[4] == '-' && second % 60 == 0 && minute_in(text) == second / 60 &&
                text.find_first_not_of("0123456789:.+-Z", kAfterMinute) == std::string_view::npos;
  }
  return time_ ? &*time_ : nullptr;
}

std::string StampParser::complaint() const {
  return parse() ? fmt::format("{} is not on a whole minute. Correct the stamp.", quote(text_))
                 : reader_.complaint(text_);
}

}  // namespace slpforge
