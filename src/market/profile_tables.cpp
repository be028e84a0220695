#include "market/profile_tables.hpp"

#include <numeric>
#include <string>

#include "calendar/time_zone.hpp"
#include "model/forecast.hpp"

namespace slpforge {

Matrix<double> typical_days(const Model& model, int profile, const ExportOptions& options) {
  require_slot_minutes(model, options.slot_minutes);
  Matrix<double> days;
  for (int type = 0; type < model.calendar.size(); ++type) {
    days.append(resample_day(model.shape(profile, type), model.clock.slot_minutes(), options.slot_minutes));
  }
  for (double& value : days.values()) value *= options.annual_kwh;
  return days;
}

YearSeries year_series(const Model& model, std::span<const int> profiles, const ExportOptions& options) {
  const Forecaster forecaster(model, options.weather);
  YearSeries series;
  for (const int profile : profiles) {
    series.starts.clear();
    std::vector<double> values;
    forecast_shares(forecaster, {&profile, 1},
                    {make_date(options.year, 1, 1), make_date(options.year, 12, 31), options.slot_minutes},
                    [&](Instant start, std::span<const double> shares) {
                      series.starts.push_back(start);
                      values.push_back(shares[0]);
                    });
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    if (options.as_fractions && total <= 0.0)
      refuse("Profile {} uses nothing in {}, so it has no fractions. Leave it out with `profile`.",
             quote(model.profiles[profile].name), options.year);
    for (double& value : values) value *= options.as_fractions ? 1.0 / total : options.annual_kwh;
    series.values.append(values);
  }
  return series;
}

void write_typical_days(const std::filesystem::path& path, const Model& model, const ExportOptions& options) {
  CsvWriter file(path, {}, options.style);
  file.text("profile").text("start");
  for (const std::string& type : model.calendar.types) file.text(type);
  file.end_row();
  for (const int profile : options.profiles) {
    const Matrix<double> days = typical_days(model, profile, options);
    for (std::size_t slot = 0; slot < days.columns(); ++slot) {
      file.text(model.profiles[profile].name)
          .text(format_time(static_cast<int>(slot) * options.slot_minutes));
      for (std::size_t type = 0; type < days.rows(); ++type) file.number(days(type, slot));
      file.end_row();
    }
  }
  file.finish();
}

void write_year(const std::filesystem::path& path, const Model& model, const ExportOptions& options) {
  const YearSeries series = year_series(model, options.profiles, options);
  const TimeZone zone(model.clock.timezone);
  CsvWriter file(path, {}, options.style);
  file.text("timestamp");
  for (const int profile : options.profiles) file.text(model.profiles[profile].name);
  file.end_row();
  for (std::size_t interval = 0; interval < series.starts.size(); ++interval) {
    file.text(zone.format(series.starts[interval]));
    for (std::size_t profile = 0; profile < options.profiles.size(); ++profile)
      file.number(series.values(profile, interval), 12);
    file.end_row();
  }
  file.finish();
}

}  // namespace slpforge
