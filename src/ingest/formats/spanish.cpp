// Each line is CUPS;end;summer;taken Wh;fed-in Wh;... (F5D, P5D), or
// CUPS;type;end;summer;taken kWh;its quality;fed-in kWh;its quality;... (P1D, P2D).
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "ingest/detect/stamp_parser.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/local_times.hpp"
#include "tables/csv_reader.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

/// 1 for F5D, 2 for P1D, and 0 for neither.
std::size_t column_of_end(Cells cells) {
  if (cells.size() < 4 || cells[0].size() < 20 || cells[0].size() > 22 || !cells[0].starts_with("ES"))
    return 0;
  const std::size_t column = TimestampReader::looks_like_date(cells[1]) ? 1 : 2;
  const bool fits = cells.size() > column + 2 && TimestampReader::looks_like_date(cells[column]) &&
                    (cells[column + 1] == "0" || cells[column + 1] == "1");
  return fits ? column : 0;
}

Quality spanish_quality(const CsvRow& row, std::size_t value_column, bool is_p1d) {
  // The top bit of a meter's qualifier marks an invalid value. Of the methods, only 1 is a measurement.
  if (is_p1d && parse_integer(row.cell(value_column + 1)).value_or(0) >= 128) return Quality::kUnusable;
  return parse_integer(row.cell(is_p1d ? 20 : 9)).value_or(1) > 1 ? Quality::kEstimated : Quality::kMeasured;
}

}  // namespace

bool is_spanish_line(std::string_view line) {
  RowSplitter rows(line, ';', true);
  return rows.next() && column_of_end(rows.cells()) > 0;
}

void read_spanish(Intake& intake) {
  using Kind = ChannelMeaning::Kind;
  const ImportOptions& options = intake.options();
  // The Canary Islands have a clock of their own.
  const std::string& zone = intake.report().timezone = !options.file_timezone.empty() ? options.file_timezone
                                                       : options.timezone == "Atlantic/Canary"
                                                           ? options.timezone
                                                           : "Europe/Madrid";
  const std::int64_t winter_day = make_date(2020, 1, 15).time_since_epoch().count();
  const std::int64_t winter_offset =
      winter_day * kMinutesPerDay - LocalClock(TimeZone(zone)).midnight(winter_day);
  intake.set_stamp(Stamp::kEnd);
  CsvReader reader(intake.input().path, intake.input().name);
  std::size_t layout = 0;
  std::optional<StampParser> ends;
  Route taken;
  Route fed_in;
  while (reader.next()) {
    if (reader.line() % 65'536 == 0) intake.advance(reader.share_read());
    const std::size_t column = column_of_end(reader.cells());
    if (layout == 0 && column > 0) {
      const Unit unit = (layout = column) == 1 ? Unit::kWattHours : Unit::kKilowattHours;
      ends.emplace(StampColumns{column}, TimestampReader(DateOrder::kDayFirst));
      taken = intake.route({"AE", {Kind::kConsumption, false, true}, unit});
      fed_in = intake.route({"AS", {Kind::kFeedIn, false, true}, unit});
    }
    const RowTime* end = ends && column == layout ? ends->read(reader.cells()) : nullptr;
    if (end == nullptr) {
      intake.reject(reader.line(), "it does not have a CUPS, a time and the flag for summer. Correct it.",
                    reader.row());
      continue;
    }
    const CsvRow row = reader.keep();
    const std::int64_t minute = end->minute - winter_offset - (row.cells[column + 1] == "1" ? 60 : 0);
    for (const auto& [route, at] : {std::pair(&taken, column + 2), std::pair(&fed_in, 2 * column + 2)}) {
      const std::optional<double> amount = parse_with_either_mark(row.cell(at));
      if (amount) {
        intake.add(*route, [&] { return intake.customer(row.cells[0], row.line); },
                   {*amount, minute, 0, row.line, spanish_quality(row, at, layout == 2)});
      } else if (!means_no_value(row.cell(at))) {
        intake.reject(row.line, fmt::format("{} is not a finite number. Correct it.", quote(row.cell(at))),
                      reader.row());
      }
    }
  }
}

}  // namespace slpforge
