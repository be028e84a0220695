#include "tables/load_series.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/units.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

std::size_t value_column_of(const SeriesTable& table, const SeriesReading& reading) {
  std::vector<std::size_t> found;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < table.columns().size(); ++column) {
    const std::string& name = table.columns()[column];
    bool has_numbers = false;
    for (std::size_t row = 0; row < table.rows() && !has_numbers; ++row)
      has_numbers = looks_like_number(table.cell(row, column));
    if (name.empty() || !has_numbers || is_quality_name(name) || Words(name).has("verano dst sommerzeit"))
      continue;
    if (!reading.column.empty() && fold_name(name) == fold_name(reading.column)) return column;
    names.push_back(quote(name));
    if (reading.column.empty() || fold_name(name).ends_with(fold_name(reading.column)) ||
        Words(name).has(lower(reading.column)))
      found.push_back(column);
  }
  if (names.empty())
    refuse("{}: no column has numbers. Give a column of times, and one of values.", table.name());
  if (found.size() == 1) return found[0];
  refuse("{}: its columns of values are {}. {}", table.name(), join(names),
         reading.column_field.empty() ? "Keep one."
                                      : fmt::format("Pass one of them as {}.", reading.column_field));
}

bool stamps_end(const SeriesTable& table, std::chrono::seconds step) {
  if (const std::optional<Stamp> named = stamp_in(table.time_name())) return named == Stamp::kEnd;
  return table.counts_hours() ||
         (table.stamps().front().time == step && (table.stamps().back().time.value() % Days(1)).count() == 0);
}

/// Files number or stamp the hours of a day on which the clocks change in many ways. If such a day has as
/// many rows as intervals, they are taken in their order.
void count_through_changes(const SeriesTable& table, const TimeZone& zone, std::chrono::seconds step,
                           bool is_end, std::vector<Instant>& starts) {
  std::map<Date, std::vector<std::size_t>> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Timestamp& stamp = table.stamps()[row];
    if (!stamp.offset)
      rows[is_end && stamp.time.value().count() == 0 ? stamp.date - Days(1) : stamp.date].push_back(row);
  }
  for (const auto& [date, own] : rows) {
    const Instant midnight = zone.when(date, {}).first;
    const std::chrono::seconds length = zone.when(date + Days(1), {}).first - midnight;
    if (length == Days(1) || length != std::ssize(own) * step || starts[own.front()] > starts[own.back()])
      continue;
    for (int at = 0; at < std::ssize(own); ++at) starts[own[at]] = midnight + at * step;
  }
}

}  // namespace

double LoadSeries::between(Instant start, std::chrono::seconds length) const {
  auto entry = kwh.upper_bound(start - step);
  double sum = 0.0;
  for (Instant reached = start; reached < start + length; ++entry) {
    if (entry == kwh.end() || entry->first > reached) return NAN;
    const Instant end = std::min(entry->first + step, start + length);
    sum += entry->second * std::chrono::duration<double>(end - reached) / step;
    reached = end;
  }
  return sum;
}

LoadSeries read_load_series(CsvReader&& reader, const SeriesReading& reading) {
  const SeriesTable table(std::move(reader), reading.style);
  const std::size_t column = value_column_of(table, reading);
  const TimeZone zone(table.stated_clock() == StatedClock::kUtc ? "UTC" : reading.timezone);
  LoadSeries series{
      table.columns()[column], "", usual_step(table.instants(zone, true)).value_or(Days(1)), {}};
  if (series.step > std::chrono::hours(1) || !table.stamps()[0].time)
    refuse("{}: its rows are over an hour apart. Give hourly or finer values.", table.name());
  const bool is_end = stamps_end(table, series.step);
  const bool is_standard =
      table.stated_clock() == StatedClock::kStandardTime ||
      (reading.is_measured && table.has_skipped_time(zone, is_end) && !table.counts_hours());
  std::vector<Instant> starts = table.instants(zone, is_standard);
  for (Instant& start : starts) start -= is_end ? series.step : std::chrono::seconds(0);
  if (!is_standard) count_through_changes(table, zone, series.step, is_end, starts);

  const Unit unit = unit_in(series.column).value_or(Unit::kKilowattHours);
  const double factor =
      reading.keeps_values
          ? 1.0
          : to_kilo(unit) * (is_power(unit) ? static_cast<double>(series.step.count()) / 3600.0 : 1.0);
  const std::vector<double> values = table.numbers(column);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(values[row])) continue;
    if (std::abs(values[row]) > 1e15)
      refuse("{}: {:g} is no load. Correct it.", table.place(row), values[row]);
    const bool is_new = series.kwh.insert_or_assign(starts[row], values[row] * factor).second;
    const Date date = table.stamps()[row].date;
    // An hour that the clocks skip falls on the next one.
    if (!is_new && zone.is_summer_time(date) == zone.is_summer_time(date - Days(1)))
      refuse("{}: this interval appears twice. Keep one.", table.place(row));
  }
  if (series.kwh.empty()) refuse("{}: all its values are missing. Give another file.", table.name());
  series.reading =
      fmt::format("{} is taken in {}, with stamps at the {} of each {}{}.", quote(series.column),
                  name_of(unit), is_end ? "end" : "start", counted(series.step.count() / 60, "minute"),
                  is_standard ? ", on standard time all year" : "");
  return series;
}

}  // namespace slpforge
