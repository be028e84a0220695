#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/local_times.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {
namespace {

struct CerRow {
  std::string_view meter;
  int day = 0;
  int slot = 0;
  double kwh = 0.0;
};

std::optional<CerRow> parse_cer_row(std::string_view line) {
  const std::vector<std::string_view> fields = split(line, " \t,;");
  if (fields.size() != 3 || fields[1].size() != 5 || !parse_integer(fields[0])) return std::nullopt;
  const auto code = static_cast<int>(parse_integer(fields[1]).value_or(0));
  const std::optional<double> kwh = parse_double(fields[2]);
  return code > 100 && kwh ? std::optional(CerRow{fields[0], code / 100, code % 100, *kwh}) : std::nullopt;
}

}  // namespace

bool is_cer_line(std::string_view line) { return parse_cer_row(line).has_value(); }

void read_cer(Intake& intake) {
  const std::string& zone = intake.report().timezone =
      intake.options().file_timezone.empty() ? "Europe/Dublin" : intake.options().file_timezone;
  const LocalClock clock{TimeZone(zone)};
  std::vector<std::int64_t> midnights;
  for (int day = 0; day <= 1000; ++day)
    midnights.push_back(clock.midnight((make_date(2008, 12, 31) + Days(day)).time_since_epoch().count()));
  const Route route = intake.route({"", {}, Unit::kKilowattHours});
  intake.assume("The trial's values are taken as kWh in half an hour (--unit).");

  CsvReader reader(intake.input().path, intake.input().name);
  while (reader.next()) {
    if (reader.line() % 65'536 == 0) intake.advance(reader.share_read());
    const std::optional<CerRow> row = parse_cer_row(reader.row());
    if (!row) {
      intake.reject(reader.line(), "it is not a meter, a code of five digits and a value. Correct it.",
                    reader.row());
      continue;
    }
    // Slots count elapsed time. On the short day the trial leaves out 2 and 3.
    const std::int64_t slots = (midnights[row->day + 1] - midnights[row->day]) / 30;
    const int index = row->slot - (slots == 46 && row->slot > 1 ? 3 : 1);
    if (index < 0 || index >= slots || (slots == 46 && row->slot == 3)) {
      intake.reject(reader.line(), fmt::format("day {} has no slot {}. Correct it.", row->day, row->slot),
                    reader.row());
      continue;
    }
    intake.add(route, [&] { return intake.customer(row->meter, reader.line()); },
               {row->kwh, midnights[row->day] + std::int64_t{30} * index, 30, reader.line()});
  }
}

}  // namespace slpforge
