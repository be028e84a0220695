#include "ingest/formats/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/fail.hpp"

namespace slpforge {

void StampSpan::add(const RowTime& time) {
  if (!first || time.minute < first->minute) {
    second = std::exchange(first, time);
  } else if (time.minute > first->minute && (!second || time.minute < second->minute)) {
    second = time;
  }
  if (!last || time.minute > last->minute) last = time;
  any_local |= !time.offset;
  any_like_end |= time.looks_like_end;
}

void StampSpan::add(const StampSpan& other) {
  if (other.first) add(*other.first);
  if (other.second) add(*other.second);
  if (other.last) add(*other.last);
  any_local |= other.any_local;
  any_like_end |= other.any_like_end;
}

RowParser::RowParser(const TableHead& head, const MeterColumns& columns, const TimeZone& zone, Rules rules)
    : head_(head),
      columns_(columns),
      rules_(rules),
      stamps_(columns.time.stamp, columns.stamps),
      clock_(zone),
      above_(head.filled_down.size()) {
  if (columns.time.end) ends_.emplace(*columns.time.end, columns.stamps);
  const bool may_be_short =
      columns.time.slots && columns.time.slots->count_elapsed_time && !columns.time.slot_number;
  for (const ValueColumn& value : columns.values)
    least_width_ = std::max(least_width_, may_be_short ? 0 : value.column + 1);
  for (const std::optional<std::size_t> column : {columns.customer, columns.unit, columns.factor})
    least_width_ = std::max(least_width_, column ? *column + 1 : 0);
  for (const std::size_t column : columns.channel) least_width_ = std::max(least_width_, column + 1);
  const TimeColumns& time = columns.time;
  is_plain_ = columns.customer && columns.values.size() == 1 && !columns.values[0].quality &&
              columns.channel.empty() && !columns.unit && !columns.factor && !columns.substitute &&
              columns.unnamed.empty() && !time.end && !time.slots && !time.stamp.time &&
              time.slot_columns == 0 && least_width_ <= head.width();
}

const ParsedPiece& RowParser::parse(std::string_view text, std::int64_t skipped_lines,
                                    NumberReader& numbers) {
  piece_ = {std::move(piece_.cells)};
  piece_.cells.clear();
  id_places_.clear();
  id_views_.clear();
  sources_of_channel_.assign(columns_.channels.size(), {});
  RowSplitter rows(text, rules_.separator, true);
  rows_ = &rows;
  while ((rules_.past_bad_rows || piece_.bad_rows.empty()) && !piece_.heading && rows.next()) {
    if (rows.line() < skipped_lines) continue;
    const Cells cells = head_.range.of(rows.cells());
    take_row(above_.empty() || cells.empty() ? cells : filled_in(cells), numbers);
  }
  piece_.lines = rows.lines_used();
  piece_.ends_in_open_quote = !piece_.heading && rows.bytes_used() < text.size();
  return piece_;
}

Cells RowParser::filled_in(Cells cells) {
  const bool is_reading = has_timestamp(cells) ||
                          (columns_.time.stamp.time && !cell_at(cells, columns_.time.stamp.time).empty()) ||
                          columns_.time.stamp.code;
  if (!is_reading || head_.is_header(cells)) return cells;
  filled_.assign(cells.begin(), cells.end());
  for (std::size_t index = 0; index < above_.size(); ++index) {
    const std::size_t column = head_.filled_down[index];
    filled_.resize(std::max(filled_.size(), column + 1));
    if (!filled_[column].empty()) above_[index] = filled_[column];
    filled_[column] = above_[index];
  }
  return filled_;
}

void RowParser::take_row_without_time(Cells cells) {
  if (std::all_of(cells.begin(), cells.end(), [](std::string_view cell) { return cell.empty(); }) ||
      head_.is_header(cells))
    return;
  // A reading whose stamp is damaged is no heading, even if its customer is called "Site".
  const bool may_be_heading = !columns_.customer || cells.size() < least_width_ ||
                              !looks_like_number(cell_at(cells, columns_.values[0].column));
  if (rules_.stops_at_heading && may_be_heading && is_heading(cells)) {
    piece_.heading = rows_->line();
  } else if (!holds_no_readings(cells)) {
    reject(stamps_.read(cells) == nullptr ? stamps_.complaint() : "its time is empty. Fill it in.");
  }
}

void RowParser::reject(std::string reason) {
  piece_.bad_rows.push_back({rows_->line(), std::move(reason), rows_->row()});
}

/// For a row without a stamp: a comment, a footer, the totals, or nothing but empty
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
  const auto sums_up = [](std::string_view cell) {
    return is_totals_label(cell) || Words(cell).is(Term::kStatistic);
  };
  // A day's total may have its date, and a word for its time.
  if (columns_.time.stamp.time && sums_up(cell_at(cells, columns_.time.stamp.time))) return true;
  const Cells front = cells.first(std::min<std::size_t>(cells.size(), 4));
  if (has_timestamp(front) && !cells[0].starts_with('#')) return false;
  const auto labels_a_total = [&](std::string_view cell) {
    return sums_up(cell) ||
           (cell.find(' ') != std::string_view::npos && is_totals_label(cell.substr(0, cell.rfind(' '))));
  };
  return cells[0].starts_with('#') ||
         (filled == 1 && cells[0].find(' ') != std::string_view::npos && Words(cells[0]).all().size() > 2) ||
         std::any_of(front.begin(), front.end(), labels_a_total);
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

inline void RowParser::place(const RowTime& time, std::optional<int> slot, ParsedCell& cell) {
  std::int64_t minute = time.minute;
  const std::optional<DaySlots>& slots = columns_.time.slots;
  if (slots && slot) {
    cell.length = static_cast<std::uint8_t>(slots->minutes);
    minute += std::int64_t{*slot} * slots->minutes;
  }
  const std::int64_t of_day = minute - time.day * kMinutesPerDay;
  // How a time counts on the day of a change shows only when all of that day has been read.
  const bool waits = of_day + (slots ? 1 : 0) > kMinutesPerDay ||
                     ((slots || columns_.time.stamp.time) &&
                      (clock_.to_utc(time.day * kMinutesPerDay), !clock_.was_steady()));
  const std::optional<std::int64_t> utc = time.offset ? minute - *time.offset
                                          : waits     ? std::nullopt
                                                      : clock_.to_utc(minute);
  cell.minute = static_cast<std::int32_t>(utc.value_or(minute));
  cell.is_local = !utc;
  cell.is_past_midnight = of_day >= kMinutesPerDay;
}

/// 0 where the end does not tell.
int RowParser::length_of(const RowTime& start, Cells cells) {
  const RowTime* end = ends_ ? ends_->read(cells) : nullptr;
  if (end == nullptr) return 0;
  std::int64_t minutes = end->minute - end->offset.value_or(0) - start.minute + start.offset.value_or(0);
  if (minutes < 0) minutes += kMinutesPerDay;  // The row's one date is that of its start.
  if (minutes % 5 == 4) ++minutes;             // 00:00 to 00:14
  if (!start.offset && !clock_.was_steady())
    return minutes > 120 && minutes % 60 == 0 && start.minute % kMinutesPerDay == 0 ? 255 : 0;
  return minutes > 60 ? 255 : minutes > 0 && 60 % minutes == 0 ? static_cast<int>(minutes) : 0;
}

inline int RowParser::customer_of(std::string_view id) {
  // Files go by customer, or through all customers for each time.
  for (const int guess : {last_id_, last_id_ + 1}) {
    if (guess < std::ssize(id_views_) && same_short_text(id_views_[guess], id)) return last_id_ = guess;
  }
  if (const auto found = id_places_.find(id); found != id_places_.end()) return last_id_ = found->second;
  last_id_ = static_cast<int>(id_views_.size());
  id_views_.emplace_back(piece_.ids.emplace_back(id));
  piece_.id_lines.push_back(static_cast<std::int32_t>(rows_->line()));
  id_places_.emplace(id_views_.back(), last_id_);
  return last_id_;
}

std::uint16_t RowParser::source_of(std::size_t channel, std::string_view row_unit) {
  for (const std::uint16_t place : sources_of_channel_[channel]) {
    if (piece_.sources[place].row_channel == row_channel_ && piece_.sources[place].row_unit == row_unit)
      return place;
  }
  if (sources_of_channel_[channel].size() > 256 || piece_.sources.size() == UINT16_MAX)
    refuse(
        "{}: the rows have hundreds of different channels and units. Name the right column with "
        "`channel_column`.",
        head_.place());
  piece_.sources.push_back({channel, row_channel_, std::string(row_unit)});
  return sources_of_channel_[channel].emplace_back(piece_.sources.size() - 1);
}

Quality RowParser::quality_in(std::string_view cell) {
  if (const auto found = qualities_.find(cell); found != qualities_.end()) return found->second;
  if (qualities_.size() > 1000) qualities_.clear();
  return qualities_[std::string(cell)] = quality_of(cell);
}

/// What take_row() does, for the row that large exports are made of. False, with nothing done, for any other.
inline bool RowParser::take_plain_row(Cells cells, const RowTime& time, NumberReader& numbers) {
  if (cells.size() != head_.width() || !time.has_time || piece_.sources.empty() ||
      numbers.mark() == DecimalMark::kAuto)
    return false;
  const std::string_view id = cell_at(cells, columns_.customer);
  const std::optional<double> amount = numbers.read(cells[columns_.values[0].column]);
  if (id.empty() || !amount) return false;
  ParsedCell& cell = piece_.cells.emplace_back();
  cell.amount = *amount;
  cell.line = static_cast<std::int32_t>(rows_->line());
  cell.customer = customer_of(id);
  cell.quality = Quality::kMeasured;
  place(time, std::nullopt, cell);
  piece_.stamps.add(time);
  return true;
}

void RowParser::take_row(Cells cells, NumberReader& numbers) {
  const RowTime* time = stamps_.read(cells);
  if (time == nullptr) return take_row_without_time(cells);
  if (is_plain_ && take_plain_row(cells, *time, numbers)) return;
  if (!has_right_width(cells)) return;
  const bool is_day_total = !time->has_time && rules_.has_day_totals;
  if (!time->has_time && !is_day_total && columns_.time.stamp.time) return take_row_without_time(cells);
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
  if (ends_ || is_day_total)
    parsed.length = static_cast<std::uint8_t>(is_day_total ? 255 : length_of(*time, cells));
  if (parsed.length <= 60) piece_.stamps.add(*time);
  if (columns_.customer) {
    if (cells[*columns_.customer].empty())
      return holds_no_readings(cells) ? void() : reject("the customer's id is empty. Fill it in.");
    parsed.customer = customer_of(cells[*columns_.customer]);
  }

  take_values(cells, *time, parsed, numbers);
}

std::optional<double> RowParser::read_odd_amount(std::string_view cell, const ValueColumn& value,
                                                 NumberReader& numbers) {
  std::optional<double> amount;
  if (value.cell_unit) {
    const auto [number, unit_text] = split_unit(cell);
    const std::optional<Unit> unit = unit_named(unit_text);
    if (unit && is_power(*unit) == is_power(*value.cell_unit) && (amount = numbers.read(number)))
      *amount *= to_kilo(*unit) / to_kilo(*value.cell_unit);
  }
  if (!amount && !means_no_value(cell)) reject(numbers.complaint(cell));
  return amount;
}

void RowParser::take_values(Cells cells, const RowTime& time, ParsedCell parsed, NumberReader& numbers) {
  const std::string_view substitute = cell_at(cells, columns_.substitute);
  const std::string_view factor_cell = cell_at(cells, columns_.factor);
  const std::optional<double> factor = columns_.factor ? parse_with_either_mark(factor_cell) : 1.0;
  row_channel_.clear();
  for (const std::size_t column : columns_.channel) append_word(row_channel_, cells[column]);
  std::size_t channel = SIZE_MAX;
  for (std::size_t index = 0; index < columns_.values.size(); ++index) {
    const ValueColumn& value = columns_.values[index];
    std::string_view cell = cell_at(cells, value.column);
    if (cell.empty() && index == 0 && columns_.substitute_holds_values && looks_like_number(substitute))
      cell = substitute;
    if (columns_.time.slot_columns > 0) place(time, value.slot, parsed);
    std::optional<double> amount = cell.empty() ? std::nullopt : numbers.read(cell);
    if (!amount && !cell.empty()) amount = read_odd_amount(cell, value, numbers);
    if (!amount && !parsed.is_local) continue;
    if (amount && !factor)
      return reject(fmt::format("the factor {} is not a number. Correct it.", quote(factor_cell)));
    if (value.channel != channel)
      parsed.source = source_of(channel = value.channel, cell_at(cells, columns_.unit));
    if (!columns_.customer) parsed.customer = static_cast<std::int32_t>(index);
    parsed.amount = amount.value_or(kMissing) * factor.value_or(1.0);
    parsed.quality = !substitute.empty() && says_yes(substitute) ? Quality::kEstimated
                     : value.quality                             ? quality_in(cell_at(cells, value.quality))
                                                                 : Quality::kMeasured;
    piece_.cells.push_back(parsed);
  }
}

}  // namespace slpforge
