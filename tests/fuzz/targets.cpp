#include "tests/fuzz/targets.hpp"

#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "base/fail.hpp"
#include "base/output.hpp"
#include "ingest/detect/stamp_parser.hpp"
#include "ingest/import.hpp"
#include "ingest/mapping.hpp"
#include "model/calendar_file.hpp"
#include "store/store.hpp"
#include "tables/archive.hpp"
#include "tables/lists.hpp"
#include "tables/load_series.hpp"
#include "weather/weather.hpp"

namespace slpforge::testing {
namespace {

namespace fs = std::filesystem;

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

bool accepts(const std::function<void()>& parse) {
  try {
    parse();
  } catch (const InputError& error) {
    require(std::string_view(error.what()).find("input.txt") != std::string_view::npos, error.what());
    return false;
  }
  return true;
}

fs::path saved(std::string_view bytes, const fs::path& scratch) {
  write_text(scratch / "input.txt", bytes);
  return scratch / "input.txt";
}

/// The input's length picks the options, so that an input is nothing but a user's file.
ImportOptions options_for(std::size_t size, Format format, const fs::path& scratch) {
  ImportOptions options{.timezone = std::array{"Europe/Berlin", "America/Santiago", "Pacific/Apia"}[size % 3],
                        .format = format};
  if (format == Format::kNem12 && size % 5 == 0) options.file_timezone = options.timezone;
  if (size % 7 == 0) options.flow = Flow::kNet;
  if (size % 2 == 0) return options;
  options.skipped_rows = scratch / "skipped.csv";
  options.conflicts = Conflicts::kDrop;
  options.renumber_irregular = true;
  return options;
}

void import_bytes(std::string_view bytes, Format format, const fs::path& scratch) {
  const Output output({scratch / "store.h5"});
  Progress silent;
  if (!accepts([&] {
        import_files({saved(bytes, scratch)}, options_for(bytes.size(), format, scratch), output.draft(),
                     silent);
      }))
    return;

  // What an import has written must open, and its readings pass the store's checks.
  const StoreReader store(output.draft());
  const Layout& layout = store.layout();
  std::vector<float> kwh(layout.customers.size() * layout.layers() * layout.clock.slots);
  store.read(layout, 0, layout.customer_count(), kwh);
}

FuzzTarget importer(Format format) {
  return [format](std::string_view bytes, const fs::path& scratch) { import_bytes(bytes, format, scratch); };
}

void fuzz_tables(std::string_view bytes, const fs::path& scratch) {
  import_bytes(bytes, Format::kTable, scratch);
  accepts([&] { read_customers(scratch / "input.txt"); });
  accepts([&] { read_dates(scratch / "input.txt"); });
  accepts([&] { read_mapping(scratch / "input.txt"); });
}

/// The bytes are the XML in the archive.
void fuzz_ods(std::string_view bytes, const fs::path& scratch) {
  import_bytes(zip_of({{"mimetype", ""}, {"content.xml", std::string(bytes)}}), Format::kTable, scratch);
}

void fuzz_timestamps(std::string_view bytes, const fs::path& /*scratch*/) {
  for (const DateOrder order : {DateOrder::kAuto, DateOrder::kMonthFirst}) {
    TimestampReader reader(order);
    reader.observe(bytes);
    const std::optional<Timestamp> stamp = reader.read(bytes);
    require(stamp || !reader.complaint(bytes).empty(), "A refusal has no reason.");
    if (!stamp) continue;
    require(parse_iso_date(format_date(stamp->date), "stamp") == stamp->date, "The date does not read back.");
    require(stamp->time.value_or(Days(0)) >= Days(0) && stamp->time.value_or(Days(0)) <= Days(1),
            "The time is not in its day.");
  }

  // As a row has it: in one cell or two, as a number, or as a range.
  const std::size_t bar = bytes.find('|');
  const std::array cells = {bytes.substr(0, bar), bytes.substr(bar + 1)};
  const StampColumns columns{0, time_code_of(cells[0]),
                             bar == std::string_view::npos ? std::nullopt : std::optional<std::size_t>(1),
                             !start_of_range(cells[1]).empty()};
  StampParser parser(columns, TimestampReader(DateOrder::kDayFirst));
  const RowTime* time = parser.read(cells);
  require(time != nullptr ? time->minute >= 0 : !parser.complaint().empty(), "A row's time is before 1970.");
}

void fuzz_weather(std::string_view bytes, const fs::path& scratch) {
  const fs::path path = saved(bytes, scratch);
  accepts([&] { read_load_series(CsvReader(path), {"Europe/Berlin", "", "", true, {}}); });
  Weather weather;
  accepts([&] { weather = join_weather(std::array{read_weather_file(path, {"Europe/Berlin"})}); });
  for (const ZoneWeather& zone : weather.zones) {
    for (const double celsius : zone.celsius.values)
      require(std::isnan(celsius) || std::abs(celsius) < 80.0, "That is no temperature.");
  }
}

void fuzz_calendars(std::string_view bytes, const fs::path& scratch) {
  static const Holidays kHolidays("DE");
  Calendar calendar;
  if (!accepts([&] { calendar = read_calendar(saved(bytes, scratch), kHolidays, 2024); })) return;
  write_calendar(scratch / "again.csv", calendar);
  const Calendar again = read_calendar(scratch / "again.csv", kHolidays, 2024);
  require(again.types == calendar.types && again.rules == calendar.rules, "The calendar does not read back.");
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string, FuzzTarget> kTargets = {{"tables", fuzz_tables},
                                                             {"timestamps", fuzz_timestamps},
                                                             {"mscons", importer(Format::kMscons)},
                                                             {"nem12", importer(Format::kNem12)},
                                                             {"greenbutton", importer(Format::kGreenButton)},
                                                             {"spanish", importer(Format::kSpanish)},
                                                             {"eiep13a", importer(Format::kEiep13a)},
                                                             {"sdat", importer(Format::kSdat)},
                                                             {"ods", fuzz_ods},
                                                             {"calendars", fuzz_calendars},
                                                             {"weather", fuzz_weather}};
  return kTargets;
}

}  // namespace slpforge::testing
