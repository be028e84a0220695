#include "ingest/formats/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/fail.hpp"

namespace slpforge {
namespace {

std::string_view cell_at(Cells cells, std::optional<std::size_t> column) {
  return column && *column < cells.size() ? cells[*column] : std::string_view();
}

}  // namespace

void StampSpan::add(const RowTime& time) {
  if (!first || time.minute < first->minute) first = time;
  if (!last || time.minute > last->minute) last = time;
  any_local |= !time.offset;
  any_like_end |= time.looks_like_end;
}

void StampSpan::add(const StampSpan& other) {
  if (other.first) add(*other.first);
  if (other.last) add(*other.last);
  any_local |= other.any_local;
  any_like_end |= other.any_like_end;
}

RowParser::RowParser(const TableHead& head, const MeterColumns& columns, char separator,
                     TimestampReader stamps, const TimeZone& zone, bool past_bad_rows)
    : head_(head),
      columns_(columns),
      separator_(separator),
      past_bad_rows_(past_bad_rows),
      stamps_(columns.time.stamp, stamps),
      clock_(zone) {
  if (columns.time.end) ends_.emplace(*columns.time.end, stamps);
  const bool may_be_short =
      columns.time.slots && columns.time.slots->count_elapsed_time && !columns.time.slot_number;
  for (const ValueColumn& value : columns.values)
    least_width_ = std::max(least_width_, may_be_short ? 0 : value.column + 1);
  for (const std::optional<std::size_t> column : {columns.customer, columns.channel, columns.unit})
    least_width_ = std::max(least_width_, column ? *column + 1 : 0);
}

const ParsedPiece& RowParser::parse(std::string_view text, std::int64_t skipped_lines,
                                    NumberReader& numbers) {
  piece_ = {std::move(piece_.cells)};
  piece_.cells.clear();
  id_places_.clear();
  id_views_.clear();
  RowSplitter rows(text, separator_, true);
  rows_ = &rows;
  while ((past_bad_rows_ || piece_.bad_rows.empty()) && rows.next()) {
    if (rows.line() >= skipped_lines) take_row(rows.cells(), numbers);
  }
  piece_.lines = rows.lines_used();
  piece_.ends_in_open_quote = rows.bytes_used() < text.size();
  return piece_;
}

void RowParser::reject(std::string reason) {
  piece_.bad_rows.push_back({rows_->line(), std::move(reason), rows_->row()});
}

/// For a row without a stamp: the header again, a comment, a footer, the totals, or nothing but empty
/// readings.
bool RowParser::holds_no_readings(Cells cells) const {
  const auto filled =
      std::count_if(cells.begin(), cells.end(), [](std::string_view cell) { return !cell.empty(); });
  const bool has_values =
      std::any_of(columns_.values.begin(), columns_.values.end(),
                  [&](const ValueColumn& value) { return !means_no_value(cell_at(cells, value.column)); });
  if (!has_values && (cells.size() >= least_width_ ||
                      (filled == 1 && cells[0].find_first_of("0123456789") != 0 && !columns_.customer)))
    return true;
  const Cells front = cells.first(std::min<std::size_t>(cells.size(), 4));
  if (std::any_of(front.begin(), front.end(), TimestampReader::looks_like_date) && !cells[0].starts_with('#'))
    return false;
  const std::size_t width = head_.width();
  const bool is_header = cells.size() >= width && cells[0].ends_with(head_.name(0)) &&
                         std::equal(cells.begin() + 1, cells.begin() + static_cast<std::ptrdiff_t>(width),
                                    head_.header.cells.begin() + 1);
  const auto sums_up = [](std::string_view cell) {
    return is_totals_label(cell) ||
           Words(cell).is("min max minimum maximum mean average mittelwert durchschnitt gemiddelde moyenne");
  };
  return is_header || cells[0].starts_with('#') ||
         (filled == 1 && cells[0].find(' ') != std::string_view::npos && Words(cells[0]).all().size() > 2) ||
         std::any_of(front.begin(), front.end(), sums_up);
}

bool RowParser::has_right_width(Cells cells) {
  if (cells.size() < least_width_) {
    reject(fmt::format("it has {} cells, and the header has {}. Is the file cut short?", cells.size(),
                       head_.width()));
    return false;
  }
  const auto is_empty = [&](std::size_t column) {
    if (cell_at(cells, column).empty()) return true;
    reject(
        fmt::format("{} stands in column {}, which has no name in the header. Name it, or put quotes round a "
                    "cell that holds the separator.",
                    quote(cells[column]), column + 1));
    return false;
  };
  for (std::size_t column = head_.width(); column < cells.size(); ++column) {
    if (!is_empty(column)) return false;
  }
  return std::all_of(columns_.unnamed.begin(), columns_.unnamed.end(), is_empty);
}

void RowParser::place(const RowTime& time, std::optional<int> slot, ParsedCell& cell) {
  std::int64_t minute = time.minute;
  std::optional<std::int64_t> utc;
  if (const std::optional<DaySlots>& slots = columns_.time.slots; slots && slot) {
    cell.length = static_cast<std::uint8_t>(slots->minutes);
    minute += std::int64_t{*slot} * slots->minutes;
    if (slots->count_elapsed_time && !time.offset && (clock_.to_utc(time.minute), !clock_.was_steady()))
      utc = clock_.midnight(time.minute / kMinutesPerDay) + minute - time.minute;
  }
  if (!utc) utc = time.offset ? minute - *time.offset : clock_.to_utc(minute);
  cell.minute = static_cast<std::int32_t>(utc.value_or(minute));
  cell.is_local = !utc;
}

/// 0 where the end does not tell.
int RowParser::length_of(const RowTime& start, Cells cells) {
  const RowTime* end = ends_ ? ends_->read(cells) : nullptr;
  if (end == nullptr || (!start.offset && !clock_.was_steady())) return 0;
  std::int64_t minutes = end->minute - end->offset.value_or(0) - start.minute + start.offset.value_or(0);
  if (minutes < 0) minutes += kMinutesPerDay;  // The row's one date is that of its start.
  if (minutes % 5 == 4) ++minutes;             // 00:00 to 00:14
  return minutes > 60 ? 255 : minutes > 0 && 60 % minutes == 0 ? static_cast<int>(minutes) : 0;
}

int RowParser::customer_of(std::string_view id) {
  // Files go by customer, or through all customers for each time.
  for (const int guess : {last_id_, last_id_ + 1}) {
    if (guess < std::ssize(id_views_) && id_views_[guess] == id) return last_id_ = guess;
  }
  if (const auto found = id_places_.find(id); found != id_places_.end()) return last_id_ = found->second;
  last_id_ = static_cast<int>(id_views_.size());
  id_views_.emplace_back(piece_.ids.emplace_back(id));
  piece_.id_lines.push_back(static_cast<std::int32_t>(rows_->line()));
  id_places_.emplace(id_views_.back(), last_id_);
  return last_id_;
}

std::uint16_t RowParser::source_of(std::size_t channel, Cells cells) {
  const std::string_view row_channel = cell_at(cells, columns_.channel);
  const std::string_view row_unit = cell_at(cells, columns_.unit);
  for (std::size_t place = 0; place < piece_.sources.size(); ++place) {
    const ParsedPiece::Source& source = piece_.sources[place];
    if (source.channel == channel && source.row_channel == row_channel && source.row_unit == row_unit)
      return static_cast<std::uint16_t>(place);
  }
  if (piece_.sources.size() > 256 + columns_.channels.size() || piece_.sources.size() == UINT16_MAX)
    refuse(
        "{}: the rows have hundreds of different channels and units. Name the right column with "
        "`channel_column`.",
        head_.place());
  piece_.sources.push_back({channel, std::string(row_channel), std::string(row_unit)});
  return static_cast<std::uint16_t>(piece_.sources.size() - 1);
}

Quality RowParser::quality_in(std::string_view cell) {
  if (const auto found = qualities_.find(cell); found != qualities_.end()) return found->second;
  if (qualities_.size() > 1000) qualities_.clear();
  return qualities_[std::string(cell)] = quality_of(cell);
}

void RowParser::take_row(Cells cells, NumberReader& numbers) {
  const RowTime* time = stamps_.read(cells);
  if (time == nullptr) return holds_no_readings(cells) ? void() : reject(stamps_.complaint());
  if (!has_right_width(cells)) return;
  piece_.stamps.add(*time);
  ParsedCell parsed{.line = static_cast<std::int32_t>(rows_->line())};
  const TimeColumns& columns = columns_.time;
  std::optional<int> slot;
  if (columns.slot_number && columns.slots) {
    const long long number =
        parse_integer(cell_at(cells, columns.slot_number)).value_or(-1) - columns.slots->first_number;
    if (number < 0 || number >= (kMinutesPerDay + 60) / columns.slots->minutes)
      return reject(fmt::format("{} is not the number of an interval of {} minutes. Correct it.",
                                quote(cell_at(cells, columns.slot_number)), columns.slots->minutes));
    slot = static_cast<int>(number);
  }
  place(*time, slot, parsed);
  if (ends_) parsed.length = static_cast<std::uint8_t>(length_of(*time, cells));
  if (columns_.customer) {
    if (cells[*columns_.customer].empty())
      return holds_no_readings(cells) ? void() : reject("the customer's id is empty. Fill it in.");
    parsed.customer = customer_of(cells[*columns_.customer]);
  }

  const std::string_view substitute = cell_at(cells, columns_.substitute);
  std::size_t channel = SIZE_MAX;
  for (std::size_t index = 0; index < columns_.values.size(); ++index) {
    const ValueColumn& value = columns_.values[index];
    std::string_view cell = cell_at(cells, value.column);
    if (cell.empty() && index == 0 && looks_like_number(substitute)) cell = substitute;
    if (columns.slot_columns > 0) place(*time, value.slot, parsed);
    const std::optional<double> amount = cell.empty() ? std::nullopt : numbers.read(cell);
    if (!amount && !means_no_value(cell)) {
      reject(numbers.complaint(cell));
      continue;
    }
    // A day of 24 hours leaves the columns of a 25th empty, or fills them with zeros.
    const bool is_filler = value.slot * parsed.length >= kMinutesPerDay - 60 && amount == 0.0 &&
                           columns.slots && columns.slots->count_elapsed_time &&
                           parsed.minute >= clock_.midnight(time->minute / kMinutesPerDay + 1);
    if ((!amount && !parsed.is_local) || is_filler) continue;
    if (value.channel != channel) parsed.source = source_of(channel = value.channel, cells);
    if (!columns_.customer) parsed.customer = static_cast<std::int32_t>(index);
    parsed.amount = amount.value_or(kMissing);
    parsed.quality = !substitute.empty() && says_yes(substitute) ? Quality::kEstimated
                     : value.quality                             ? quality_in(cell_at(cells, value.quality))
                                                                 : Quality::kMeasured;
    piece_.cells.push_back(parsed);
  }
}

}  // namespace slpforge
