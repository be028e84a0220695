#include "ingest/detect/sampler.hpp"

#include <algorithm>
#include <map>
#include <string_view>

#include "ingest/local_times.hpp"
#include "tables/numbers.hpp"

namespace slpforge {

Sampler::Sampler(const TableHead& head, const MeterColumns& columns, const ImportOptions& options)
    : head_(head), columns_(columns), options_(options) {
  const TimeColumns& time = columns.time;
  StampParser parser(time.stamp, columns.stamps);
  std::map<std::string_view, int> customers;
  std::optional<std::int64_t> ahead_of_utc;
  for (const CsvRow& row : head.rows) {
    std::optional<Moment>& moment = moments_.emplace_back();
    const RowTime* stamp = parser.read(views_of(row));
    if (stamp == nullptr) continue;
    moment = {customers.try_emplace(columns.customer ? row.cell(*columns.customer) : "", customers.size())
                  .first->second,
              stamp->minute};
    if (time.slot_number && time.slots)
      moment->minute +=
          std::clamp<long long>(parse_integer(row.cell(*time.slot_number)).value_or(0), 0, 300) *
          time.slots->minutes;
    if (!stamp->offset && !time.is_utc && options.file_timezone != "UTC") continue;
    if (!ahead_of_utc)
      ahead_of_utc =
          stamp->minute - minute_of(LocalClock(TimeZone(options.timezone)).when(stamp->minute).first);
    moment->minute += *ahead_of_utc - stamp->offset.value_or(0);
  }
}

std::vector<Measure> Sampler::measures_in(std::size_t column, const Channel& channel) const {
  const TimeColumns& time = columns_.time;
  const std::size_t width = std::max<std::size_t>(time.slot_columns, 1);
  NumberReader numbers(options_.style.decimal, ',');
  for (const CsvRow& row : head_.rows) numbers.observe(row.cell(column));
  std::vector<Measure> measures;
  std::string row_channel;
  for (std::size_t index = 0; index < head_.rows.size(); ++index) {
    const CsvRow& row = head_.rows[index];
    row_channel.clear();
    for (const std::size_t one : columns_.channel) append_word(row_channel, row.cell(one));
    const std::string_view row_unit = columns_.unit ? row.cell(*columns_.unit) : "";
    auto measure = std::find_if(measures.begin(), measures.end(), [&](const Measure& one) {
      return one.row_channel == row_channel && one.row_unit == row_unit;
    });
    if (measure == measures.end()) {
      if (measures.size() == 64) continue;
      measure = measures.insert(
          measure, {column, row_channel, std::string(row_unit), in_row(channel, row_channel, row_unit)});
    }
    const double factor =
        to_kilo(options_.unit.value_or(measure->channel.unit.value_or(Unit::kKilowattHours)));
    const std::optional<Moment>& moment = moments_[index];
    for (std::size_t slot = 0; slot < width && moment; ++slot) {
      const std::string_view cell = row.cell(column + slot);
      // 1,234 is taken for a fraction here. Reading the table settles it.
      const std::optional<double> value = numbers.mark() == DecimalMark::kAuto && parse_with_either_mark(cell)
                                              ? parse_with_either_mark(cell)
                                              : NumberReader(numbers).read(cell);
      const std::int64_t later = time.slots ? static_cast<std::int64_t>(slot) * time.slots->minutes : 0;
      if (value)
        measure->sample.insert_or_assign(measure->sample.end(), {moment->customer, moment->minute + later},
                                         *value * factor);
    }
  }
  return measures;
}

}  // namespace slpforge
