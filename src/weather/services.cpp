#include "weather/services.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/vocabulary.hpp"
#include "weather/weather_columns.hpp"

namespace slpforge {
namespace {

constexpr double kNoValue = NAN;

/// Tenths of a degree, a comma and a quality code. Codes 2, 3, 6 and 7 are suspect or wrong.
double read_isd_cell(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t comma = cell.find(',');
  const double tenths = parse_double(cell.substr(0, comma)).value_or(9999.0);
  const bool is_doubted =
      comma != std::string_view::npos && cell.find_first_of("2367", comma) != std::string_view::npos;
  return tenths == 9999.0 || is_doubted ? kNoValue : tenths;
}

/// A suspect value has an s after it, and a missing one is M or a star.
double read_lcd_cell(std::string_view cell) { return parse_with_either_mark(cell).value_or(kNoValue); }

class Header {
 public:
  explicit Header(const SeriesTable& table) : table_(table) {}

  [[nodiscard]] std::optional<std::size_t> column(std::string_view patterns) const {
    for (std::size_t at = 0; at < table_.columns().size(); ++at) {
      if (Words(table_.columns()[at]).is(patterns)) return at;
    }
    return std::nullopt;
  }
  /// From the first row, or from under its name in the title lines.
  [[nodiscard]] std::optional<double> fact(std::string_view patterns) const {
    if (const std::optional<std::size_t> at = column(patterns))
      return parse_with_either_mark(table_.cell(0, *at));
    const std::vector<CsvRow>& titles = table_.titles();
    for (std::size_t row = 0; row + 1 < titles.size(); ++row) {
      for (std::size_t at = 0; at < titles[row].cells.size(); ++at) {
        if (Words(titles[row].cells[at]).is(patterns))
          return parse_with_either_mark(titles[row + 1].cell(at));
      }
    }
    return std::nullopt;
  }
  [[nodiscard]] bool title_has(std::string_view patterns) const {
    return std::any_of(table_.titles().begin(), table_.titles().end(),
                       [&](const CsvRow& row) { return Words(join(row.cells)).has(patterns); });
  }

 private:
  const SeriesTable& table_;
};

Conventions service_of(const SeriesTable& table, const Header& header) {
  using enum Sampling;
  using enum StatedClock;
  using enum TemperatureUnit;
  if (header.column("stationsid") && Words(table.time_name()).has("mess"))
    return {"DWD", kUtc, {}, kSpot, kMeanToStamp, kCelsius};
  if (header.column("tmp") && header.column("reporttype"))
    return {"NOAA ISD", kUtc, {}, kSpot, kSpot, kTenths, read_isd_cell};
  if (header.column("hourlydrybulbtemperature")) {
    // Version 2 is in degrees Celsius, and differs by its coordinates and by ids such as USW00014939.
    const std::optional<std::size_t> station = header.column("station");
    const bool is_metric =
        header.column("latitude") || (station && table.cell(0, *station).starts_with("US"));
    return {"NOAA LCD", kStandardTime, {}, kSpot, kSpot, is_metric ? kCelsius : kFahrenheit, read_lcd_cell};
  }
  if (const std::optional<double> offset = header.fact("utcoffsetseconds");
      offset && std::abs(*offset) <= 86400.0)
    return {"Open-Meteo", kNone, std::chrono::seconds(std::lround(*offset)), kSpot, kMeanToStamp};
  if (header.column("temperature2m* shortwaveradiation*"))
    return {"Open-Meteo", kNone, {}, kSpot, kMeanToStamp};
  if (header.column("wpgt") && header.column("temp tavg"))
    return {"Meteostat", kUtc, {}, kSpot, kSpot, kCelsius};
  if (header.column("stn") && Words(table.time_name()).has("yyyymmdd"))
    return {"KNMI", kUtc, {}, kSpot, kMeanToStamp, kTenths};
  if (header.column("t2m ssrd") && Words(table.time_name()).has("valid"))
    return {"ERA5", kUtc, {}, kSpot, kMeanToStamp};
  Conventions own;
  if (header.title_has("utc gmt")) own.clock = kUtc;
  if (header.title_has("lst")) own.clock = kStandardTime;
  if (table.counts_hours() || stamp_in(table.time_name()) == Stamp::kEnd)
    own.temperature = own.irradiance = kMeanToStamp;
  return own;
}

std::optional<Location> location_at(std::optional<double> latitude, std::optional<double> longitude) {
  if (!latitude || !longitude || std::abs(*latitude) > 90.0 || std::abs(*longitude) > 180.0)
    return std::nullopt;
  return Location{*latitude, *longitude};
}

}  // namespace

Conventions conventions_of(const SeriesTable& table) {
  const Header header(table);
  Conventions conventions = service_of(table, header);
  if (table.stated_clock() != StatedClock::kNone) conventions.clock = table.stated_clock();
  conventions.location = location_at(header.fact("latitude* lat"), header.fact("longitude* lon"));
  return conventions;
}

WeatherFile read_epw(CsvReader& reader) {
  enum { kYear, kMonth, kDay, kHour, kDryBulb = 6, kGlobal = 13 };
  const auto number = [&](std::size_t column) {
    const std::optional<double> value =
        column < reader.cells().size() ? parse_with_either_mark(reader.cells()[column]) : std::nullopt;
    if (!value || std::abs(*value) > 1e6)
      refuse("{}: field {} is not a number. Restore the file.", place_of(reader.name(), reader.line()),
             column + 1);
    return *value;
  };
  WeatherFile file{reader.name(),
                   "EPW",
                   {"Dry-bulb temperature in °C and global irradiance, on the file's own offset from UTC."}};
  file.step = std::chrono::hours(1);
  file.location = location_at(number(6), number(7));
  const std::chrono::seconds offset(std::lround(3600.0 * number(8)));
  ZoneObservations& zone = file.zones[""];
  for (bool is_first = true; reader.next();) {
    if (!parse_integer(reader.cells()[0])) continue;
    const auto whole = [&](std::size_t column) { return static_cast<int>(number(column)); };
    const std::optional<Date> date = checked_date(whole(kYear), whole(kMonth), whole(kDay));
    if (!date || (!can_be_celsius(number(kDryBulb)) && number(kDryBulb) != 99.9))
      refuse("{}: its date or its temperature cannot be. Restore the file.",
             place_of(reader.name(), reader.line()));
    if (std::exchange(is_first, false)) file.first_date = file.last_date = *date;
    file.is_typical_year = file.is_typical_year || std::abs(days_between(file.last_date, *date)) > 2;
    file.last_date = *date;
    const Instant end = *date + std::chrono::hours(whole(kHour)) - offset;
    if (number(kDryBulb) != 99.9) zone.celsius.push_back({end, number(kDryBulb)});
    if (number(kGlobal) < 9999.0)
      zone.irradiance.push_back({end - std::chrono::minutes(30), number(kGlobal)});
  }
  if (zone.celsius.empty()) refuse("{}: it has no temperature. Give another file.", file.name);
  return file;
}

}  // namespace slpforge
