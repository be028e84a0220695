#include "market/mscons_file.hpp"

#include <fmt/format.h>
#include <chrono>
#include <cmath>

#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

constexpr const char* kGermanZone = "Europe/Berlin";

/// `series` has one profile.
std::vector<std::string> month_segments(const std::string& name, const YearSeries& series, std::size_t first,
                                        std::size_t end, int slot_minutes, bool is_feed_in) {
  std::vector<std::string> segments = {"LIN+1", fmt::format("PIA+5+1-1?:{}.29.0:SRW", is_feed_in ? 2 : 1)};
  for (std::size_t interval = first; interval < end; ++interval) {
    const double kwh = series.values(0, interval);
    if (kwh < 0.0 || kwh >= 9999.9995) {
      refuse(
          "Profile {} has {:.3f} kWh at {}, and MSCONS takes 0 to 9999.999. Leave it out with `profile`, or "
          "lower `annual_kwh`.",
          quote(name), kwh, format_utc(series.starts[interval]));
    }
    segments.push_back(fmt::format("QTY+187:{:.3f}", std::abs(kwh)));
    segments.push_back("DTM+163:" + edifact_minute(series.starts[interval]));
    segments.push_back("DTM+164:" +
                       edifact_minute(series.starts[interval] + std::chrono::minutes(slot_minutes)));
  }
  return segments;
}

bool keeps_german_time(const TimeZone& zone, int year) {
  const TimeZone german(kGermanZone);
  for (int month = 1; month <= 12; ++month) {
    if (zone.when(make_date(year, month, 1), {}).first != german.when(make_date(year, month, 1), {}).first)
      return false;
  }
  return true;
}

}  // namespace

std::vector<std::string> mscons_faults(const Model& model, const ExportOptions& options,
                                       const Interchange& interchange) {
  std::vector<std::string> names;
  for (const int profile : options.profiles) names.push_back(model.profiles[profile].name);
  std::vector<std::string> faults = faults_of(interchange, names);
  if (options.slot_minutes != 15)
    faults.push_back(
        fmt::format("The market takes quarter hours, and these are {} minutes. Drop `slot_minutes`.",
                    options.slot_minutes));
  if (options.annual_kwh != kProfileKwh && options.format != ExportFormat::kFamily)
    faults.emplace_back(
        "A message does not state its scale, and the receiver takes it for 1,000,000 kWh a year. Drop "
        "`annual_kwh`.");
  if (!keeps_german_time(TimeZone(model.clock.timezone), options.year))
    faults.push_back(
        fmt::format("The market's months are those of German legal time, and the model's are those of {}.",
                    model.clock.timezone));
  return faults;
}

std::string write_mscons(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                         const Interchange& interchange) {
  InterchangeWriter writer(interchange);
  const TimeZone zone(model.clock.timezone);
  for (const int profile : options.profiles) {
    const std::string& name = model.profiles[profile].name;
    const YearSeries series = year_series(model, {&profile, 1}, options);
    for (std::size_t first = 0, end = 0; first < series.starts.size(); first = end) {
      const int month = month_of(zone.date_at(series.starts[first]));
      while (end < series.starts.size() && month_of(zone.date_at(series.starts[end])) == month) ++end;
      writer.add_message(
          kNormalisedProfile, name,
          month_segments(name, series, first, end, options.slot_minutes, model.solar.has_value()));
    }
  }
  return writer.write(path);
}

}  // namespace slpforge
