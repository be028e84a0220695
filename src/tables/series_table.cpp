#include "tables/series_table.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/time_columns.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostTitleLines = 200;

bool is_all_words(const CsvRow& row) {
  return std::none_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    return looks_like_number(cell) || TimestampReader::looks_like_date(cell);
  });
}

struct HeaderPlace {
  std::size_t header = 0;
  std::size_t first_row = 0;
};

/// Between the header and the first row there may be a line of units.
std::optional<HeaderPlace> find_series_header(const std::vector<CsvRow>& rows) {
  for (std::size_t first = 1; first < std::min(rows.size(), kMostTitleLines); ++first) {
    const auto fits = [&](std::size_t header) {
      return filled_width(rows[header]) >= 2 && filled_width(rows[header]) + 1 >= filled_width(rows[first]) &&
             is_all_words(rows[header]) && TimeColumns::find(rows[header], rows[first]);
    };
    if (first >= 2 && rows[first - 1].cell(0).size() < rows[first - 2].cell(0).size() &&
        is_all_words(rows[first - 1]) && fits(first - 2))
      return HeaderPlace{first - 2, first};
    if (fits(first - 1)) return HeaderPlace{first - 1, first};
  }
  return std::nullopt;
}

}  // namespace

SeriesTable::SeriesTable(CsvReader&& reader, TableStyle style)
    : name_(reader.name()), numbers_(style.decimal, reader.separator()) {
  while (reader.next()) rows_.push_back(reader.keep());
  const std::optional<HeaderPlace> place = find_series_header(rows_);
  if (!place) {
    refuse("{}: no line is a header over rows with dates. Start with one that names the time and the values.",
           name_);
  }
  const CsvRow header = rows_[place->header];
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    const std::string_view unit =
        place->first_row > place->header + 1 ? rows_[place->header + 1].cell(column) : "";
    columns_.emplace_back(trim(to_utf8(fmt::format("{} {}", header.cells[column], unit))));
  }
  titles_.assign(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(place->header));
  rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(place->first_row));
  std::erase_if(rows_, [&](const CsvRow& row) {
    return row.cells == header.cells || row.cells[0].starts_with('#') ||
           (row.cells[0].find_first_of("0123456789") != 0 && is_totals_label(row.cells[0]));
  });
  // Notes may follow the rows.
  while (rows_.size() > 1 && is_all_words(rows_.back())) rows_.pop_back();
  for (const CsvRow& row : rows_) {
    if (filled_width(row) <= columns_.size()) continue;
    refuse("{}: it has {} cells, and the header has {}. Put quotes round a cell that holds the separator.",
           place_of(name_, row.line), filled_width(row), columns_.size());
  }
  if (rows_.empty()) refuse("{}: it has no rows under its header.", name_);
  read_stamps(style.date_order);
}

void SeriesTable::read_stamps(DateOrder order) {
  const std::optional<TimeColumns> time = TimeColumns::find({0, columns_}, rows_[0]);
  if (!time) refuse("{}: it has no date. Correct it, or remove the line.", place(0));
  for (const std::size_t column : time->all())
    time_name_ += (time_name_.empty() ? "" : ", ") + std::exchange(columns_[column], "");

  std::vector<std::string> texts;
  TimestampReader reader(order);
  for (const CsvRow& row : rows_) reader.observe(texts.emplace_back(time->text(row)));
  for (std::size_t row = 0; row < rows(); ++row) {
    std::optional<Timestamp> stamp = reader.read(texts[row]);
    if (!stamp) refuse("{}: {}", place(row), reader.complaint(texts[row]));
    if (time->hour) {
      const long long hour = parse_integer(cell(row, *time->hour)).value_or(-1);
      const long long minute = time->minute ? parse_integer(cell(row, *time->minute)).value_or(-1) : 0;
      if (hour < 0 || hour > 25 || minute < 0 || minute > 59)
        refuse("{}: {} is no hour of a day. Correct it.", place(row), quote(cell(row, *time->hour)));
      stamp->time = std::chrono::minutes(60 * hour + minute);
      counts_hours_ = counts_hours_ || hour >= 24;
    }
    stamps_.push_back(*stamp);
  }
  // A spreadsheet writes midnight as a date alone.
  if (std::any_of(stamps_.begin(), stamps_.end(),
                  [](const Timestamp& one) { return one.time.has_value(); })) {
    for (Timestamp& stamp : stamps_) stamp.time = stamp.time.value_or(std::chrono::seconds(0));
  }
}

std::vector<double> SeriesTable::numbers(std::size_t column) const {
  NumberReader reader = numbers_;
  for (const CsvRow& row : rows_) reader.observe(row.cell(column));
  std::vector<double> values(rows(), std::numeric_limits<double>::quiet_NaN());
  for (std::size_t row = 0; row < rows(); ++row) {
    const std::string_view text = cell(row, column);
    if (means_no_value(text) || text == "M") continue;
    const std::optional<double> value = reader.read(text);
    if (!value) refuse("{}: {} {}", place(row), quote(columns_[column]), reader.complaint(text));
    values[row] = *value;
  }
  return values;
}

StatedClock SeriesTable::stated_clock() const {
  const Words words(time_name_);
  if (words.has("utc gmt ut") && time_name_.find('+') == std::string::npos) return StatedClock::kUtc;
  return words.has("lst standard utc gmt") ? StatedClock::kStandardTime : StatedClock::kNone;
}

bool SeriesTable::has_skipped_time(const TimeZone& zone, bool stamps_end) const {
  return std::any_of(stamps_.begin(), stamps_.end(), [&](const Timestamp& stamp) {
    if (stamp.offset || !stamp.time) return false;
    const auto is_skipped = [&](std::chrono::seconds time) {
      return zone.when(stamp.date, time).kind == ClockReading::Kind::kSkipped;
    };
    // The moment of the change may end an interval on either clock, so that stamp alone proves nothing.
    return is_skipped(*stamp.time) && (!stamps_end || is_skipped(*stamp.time - std::chrono::seconds(1)));
  });
}

std::vector<Instant> SeriesTable::instants(const TimeZone& zone, bool standard_time,
                                           std::span<const std::string> series) const {
  std::vector<Instant> result;
  std::set<std::pair<std::string, Instant>> seen;
  for (const Timestamp& stamp : stamps_) {
    const std::chrono::seconds time = stamp.time.value_or(std::chrono::hours(12));
    if (stamp.offset && stamp.time) {
      result.push_back(stamp.date + time - *stamp.offset);
    } else if (standard_time) {
      result.push_back(stamp.date + time - zone.standard_offset(year_of(stamp.date)));
    } else {
      const ClockReading reading = zone.when(stamp.date, time);
      const bool is_again = reading.kind == ClockReading::Kind::kRepeated &&
                            !seen.emplace(series.empty() ? "" : series[result.size()], reading.first).second;
      result.push_back(is_again ? reading.second : reading.first);
    }
  }
  return result;
}

std::optional<std::chrono::seconds> usual_step(std::vector<Instant> instants) {
  std::sort(instants.begin(), instants.end());
  std::map<std::chrono::seconds, int> counts;
  for (std::size_t at = 1; at < instants.size(); ++at) {
    if (instants[at] != instants[at - 1]) ++counts[instants[at] - instants[at - 1]];
  }
  const auto most = std::max_element(counts.begin(), counts.end(),
                                     [](const auto& a, const auto& b) { return a.second < b.second; });
  return most == counts.end() ? std::nullopt : std::optional(most->first);
}

}  // namespace slpforge
