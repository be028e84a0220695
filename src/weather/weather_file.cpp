#include "weather/weather_file.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/vocabulary.hpp"
#include "weather/services.hpp"
#include "weather/weather_columns.hpp"

namespace slpforge {
namespace {

/// The sun gives 1,361 W/m² above the air, and bright clouds can add a little. Sensors read under 0 at night.
constexpr double kMostIrradiance = 1600.0;
constexpr double kLeastIrradiance = -50.0;

class WeatherTable {
 public:
  WeatherTable(CsvReader&& reader, const WeatherReading& reading)
      : table_(std::move(reader), reading.style),
        reading_(reading),
        conventions_(conventions_of(table_)),
        columns_(find_weather_columns(table_.columns(), table_.name())),
        file_{table_.name(), conventions_.source} {}

  WeatherFile read() {
    if (columns_.temperature.empty() && !columns_.irradiance) {
      refuse("{}: no column is a temperature or an irradiance. Name the columns timestamp,temperature.",
             file_.name);
    }
    file_.location = conventions_.location;
    read_zones();
    read_times();
    if (!columns_.temperature.empty()) add(celsius(), conventions_.temperature, &ZoneObservations::celsius);
    if (columns_.irradiance)
      add(irradiance(*columns_.irradiance), conventions_.irradiance, &ZoneObservations::irradiance);
    if (file_.zones.empty()) refuse("{}: all its values are missing. Give another file.", file_.name);
    return file_;
  }

 private:
  void read_zones() {
    zones_.resize(table_.rows());
    if (!columns_.zone) return;
    for (std::size_t row = 0; row < table_.rows(); ++row)
      zones_[row] = trim(to_utf8(unguard_text(table_.cell(row, *columns_.zone))));
    const std::set<std::string> names(zones_.begin(), zones_.end());
    if (names.size() > 1 && names.contains("")) {
      refuse("{}: {} is empty. Fill it in.",
             table_.place(std::find(zones_.begin(), zones_.end(), "") - zones_.begin()),
             quote(table_.columns()[*columns_.zone]));
    }
    if (columns_.zone_is_station && names.size() == 1) {
      file_.station = zones_[0];
      zones_.assign(table_.rows(), "");
    }
  }

  void read_times() {
    const Timestamp& first = table_.stamps()[0];
    const bool is_told = !reading_.file_timezone.empty();
    const bool is_utc =
        !is_told && first.time && (conventions_.offset || conventions_.clock == StatedClock::kUtc);
    const std::string& name = is_told ? reading_.file_timezone : reading_.timezone;
    const TimeZone zone(is_utc || name.empty() ? "UTC" : name);
    const bool is_standard = conventions_.clock == StatedClock::kStandardTime ||
                             table_.has_skipped_time(zone, conventions_.irradiance == Sampling::kMeanToStamp);
    times_ = table_.instants(zone, is_standard, zones_);
    if (is_utc && conventions_.offset && !first.offset) {
      for (Instant& time : times_) time -= *conventions_.offset;
    }
    file_.step = usual_step(times_).value_or(first.time ? std::chrono::hours(1) : Days(1));
    if (file_.step > std::chrono::hours(25))
      refuse("{}: its rows are over a day apart. Give daily means, or finer values.", file_.name);

    std::string clock = fmt::format("taken to be on the {} of {}; see `weather_timezone`",
                                    is_standard ? "standard time" : "clock", name.empty() ? "UTC" : name);
    if (is_utc)
      clock = conventions_.offset ? fmt::format("{:+} minutes from UTC", conventions_.offset->count() / 60)
                                  : "in UTC";
    if (first.offset) clock = "with offsets or in UTC";
    file_.reading.push_back(file_.is_daily()
                                ? fmt::format("Daily values by {}.", quote(table_.time_name()))
                                : fmt::format("Times from {}, {}.", quote(table_.time_name()), clock));
  }

  [[nodiscard]] std::vector<double> numbers(std::size_t column) const {
    std::vector<double> values = table_.numbers(column);
    std::replace_if(values.begin(), values.end(), marks_a_gap, NAN);
    return values;
  }

  /// The column's name with any title line that explains it, as in "T : Temperature (in 0.1 degrees)".
  [[nodiscard]] std::string described(std::size_t column) const {
    const std::string& name = table_.columns()[column];
    for (const CsvRow& title : table_.titles()) {
      std::string line = to_utf8(join(title.cells, " "));
      const std::vector<std::string_view> words = split(line, "# :=");
      if (words.size() > 2 && words[0] == name) return line;
    }
    return name;
  }

  [[nodiscard]] TemperatureUnit unit_of(std::vector<double> values, std::size_t column) const {
    if (reading_.unit) return *reading_.unit;
    if (const std::optional<TemperatureUnit> named = temperature_unit_in(described(column))) return *named;
    if (conventions_.unit) return *conventions_.unit;
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty()) return TemperatureUnit::kCelsius;
    const std::vector<TemperatureUnit> units =
        possible_units(values, static_cast<double>(file_.step.count()) / 3600.0);
    if (units.size() == 1) return units[0];
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    const std::string range = fmt::format("{}: {} runs from {:g} to {:g}", file_.name,
                                          quote(table_.columns()[column]), *least, *most);
    if (units.empty())
      refuse("{}, which cannot be the air's temperature in any unit. Check the column.", range);
    refuse("{}, so its unit could be {} or {}. Pass `weather_unit`.", range, name_of(units[0]),
           name_of(units[1]));
  }

  std::vector<double> celsius() {
    const std::size_t column = columns_.temperature[0];
    std::vector<double> values;
    if (conventions_.read_temperature == nullptr) values = numbers(column);
    for (std::size_t row = values.size(); row < table_.rows(); ++row)
      values.push_back(conventions_.read_temperature(table_.cell(row, column)));
    std::string what = quote(table_.columns()[column]);
    if (columns_.temperature.size() == 2) {
      const std::vector<double> greatest = numbers(columns_.temperature[1]);
      const TemperatureUnit unit = unit_of(greatest, column);
      for (std::size_t row = 0; row < values.size(); ++row) values[row] = (values[row] + greatest[row]) / 2.0;
      return converted(
          values, unit,
          fmt::format("the middle of {} and {}", what, quote(table_.columns()[columns_.temperature[1]])));
    }
    return converted(values, unit_of(values, column), what);
  }

  std::vector<double> converted(std::vector<double> values, TemperatureUnit unit, const std::string& what) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      const double value = std::exchange(values[row], to_celsius(values[row], unit));
      if (std::isnan(value) || can_be_celsius(values[row])) continue;
      refuse(
          "{}: {:g} cannot be the air's temperature in {}. Correct it, empty the cell, or pass "
          "`weather_unit`.",
          table_.place(row), value, name_of(unit));
    }
    file_.reading.push_back(fmt::format("Temperature from {}, in {}.", what, name_of(unit)));
    return values;
  }

  std::vector<double> irradiance(std::size_t column) {
    std::vector<double> values = numbers(column);
    const double factor = irradiance_factor(described(column), static_cast<double>(file_.step.count()));
    const double most = file_.is_daily() ? kMostIrradiance / 3.0 : kMostIrradiance;
    for (std::size_t row = 0; row < values.size(); ++row) {
      const double watts = values[row] * factor;
      if (watts < kLeastIrradiance || watts > most) {
        refuse(
            "{}: {} is {:g}, which cannot be the sun's irradiance. Name the unit in the header, as in "
            "irradiance (J/cm2), or empty the cell.",
            table_.place(row), quote(table_.columns()[column]), values[row]);
      }
      values[row] = watts < 0.0 ? 0.0 : watts;
    }
    file_.reading.push_back(fmt::format("Irradiance from {}, {}in W/m².", quote(table_.columns()[column]),
                                        factor == 1.0 ? "" : fmt::format("times {:.4g} to be ", factor)));
    return values;
  }

  void add(const std::vector<double>& values, Sampling sampling,
           std::vector<Observation> ZoneObservations::*quantity) {
    const TimeZone zone(reading_.timezone.empty() ? "UTC" : reading_.timezone);
    const int side = sampling == Sampling::kSpot ? 0 : sampling == Sampling::kMeanFromStamp ? 1 : -1;
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row])) continue;
      const Timestamp& stamp = table_.stamps()[row];
      // A day's mean is of the date that is written, whatever the time beside it, unless that is a local
      // midnight in UTC.
      const Date day = stamp.offset ? zone.date_at(times_[row] + std::chrono::hours(11)) : stamp.date;
      const Instant time = file_.is_daily() ? zone.when(day, std::chrono::hours(12)).first
                                            : times_[row] + side * file_.step / 2;
      const Date date = reading_.timezone.empty() && !file_.is_daily() ? stamp.date : zone.date_at(time);
      const bool is_first = file_.zones.empty();
      file_.first_date = is_first ? date : std::min(file_.first_date, date);
      file_.last_date = is_first ? date : std::max(file_.last_date, date);
      (file_.zones[zones_[row]].*quantity).push_back({time, values[row]});
    }
  }

  const SeriesTable table_;
  const WeatherReading& reading_;
  const Conventions conventions_;
  const WeatherColumns columns_;
  WeatherFile file_;
  /// For each row.
  std::vector<std::string> zones_;
  std::vector<Instant> times_;
};

}  // namespace

WeatherFile read_weather_file(const std::filesystem::path& path, const WeatherReading& reading) {
  if (is_regular_file(path)) {
    CsvReader reader(path);
    if (reader.next() && reader.cells()[0] == "LOCATION" && reader.cells().size() >= 9 &&
        looks_like_number(reader.cells()[8]))
      return read_epw(reader);
  }
  return WeatherTable(CsvReader(path), reading).read();
}

}  // namespace slpforge
