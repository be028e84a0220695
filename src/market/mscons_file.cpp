#include "market/mscons_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "calendar/time_zone.hpp"
#include "tables/edifact.hpp"

namespace slpforge {
namespace {

/// CCYYMMDDHHMMSS in UTC, cut to so many digits.
std::string edifact_time(Instant instant, std::size_t digits = 12) {
  std::string text = format_utc(instant);
  std::erase_if(text, [](char c) { return c < '0' || c > '9'; });
  return text.substr(0, digits);
}

bool is_bdew_number(const std::string& id) { return id.starts_with("99"); }

/// `series` has one profile.
std::string write_message(int number, const std::string& reference, const std::string& name,
                          const YearSeries& series, std::size_t first, std::size_t end,
                          const ExportOptions& options, const Interchange& interchange) {
  std::string text;
  int segments = 0;
  const auto add = [&](const std::string& segment) {
    text += segment + "'";
    ++segments;
  };
  const auto party = [](const std::string& id) {
    return escape_edifact(id) + (is_bdew_number(id) ? "::293" : "::9");
  };
  add(fmt::format("UNH+{}+MSCONS:D:04B:UN:2.4c", number));
  add(fmt::format("BGM+Z06+{}-{}+9", reference, number));
  add(fmt::format("DTM+137:{}?+00:303", edifact_time(interchange.created)));
  add("RFF+Z13:13010");
  add("NAD+MS+" + party(interchange.sender));
  add("NAD+MR+" + party(interchange.receiver));
  add("UNS+D");
  add("NAD+DED");
  add("LOC+Z04+" + escape_edifact(name));
  add(fmt::format("DTM+293:{}?+00:304", edifact_time(interchange.created, 14)));
  add("LIN+1");
  add("PIA+5+1-1?:1.29.0:SRW");
  for (std::size_t interval = first; interval < end; ++interval) {
    const double kwh = series.values(0, interval);
    if (kwh < 0.0 || kwh >= 9999.9995) {
      refuse(
          "Profile {} has {:.3f} kWh at {}, and MSCONS takes 0 to 9999.999. Leave it out with `profile`, or "
          "lower `annual_kwh`.",
          quote(name), kwh, format_utc(series.starts[interval]));
    }
    add(fmt::format("QTY+187:{:.3f}", kwh));
    add(fmt::format("DTM+163:{}?+00:303", edifact_time(series.starts[interval])));
    add(fmt::format("DTM+164:{}?+00:303",
                    edifact_time(series.starts[interval] + std::chrono::minutes(options.slot_minutes))));
  }
  return text + fmt::format("UNT+{}+{}'", segments + 1, number);
}

}  // namespace

void write_mscons(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                  const Interchange& interchange) {
  std::string names;
  for (const int profile : options.profiles) names += model.profiles[profile].name;
  const bool is_ascii =
      std::all_of(names.begin(), names.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; });
  const std::string reference = edifact_time(interchange.created, 14);
  const auto party = [](const std::string& id) {
    return escape_edifact(id) + (is_bdew_number(id) ? ":500" : ":14");
  };
  File file(path, File::Mode::kCreate);
  file.append(fmt::format("UNA:+.? 'UNB+{}+{}+{}+{}:{}+{}++TL'", is_ascii ? "UNOC:3" : "UNOW:4",
                          party(interchange.sender), party(interchange.receiver), reference.substr(2, 6),
                          reference.substr(8, 4), reference));
  const TimeZone zone(model.clock.timezone);
  int messages = 0;
  for (const int profile : options.profiles) {
    const YearSeries series = year_series(model, {&profile, 1}, options);
    for (std::size_t first = 0, end = 0; first < series.starts.size(); first = end) {
      const int month = month_of(zone.date_at(series.starts[first]));
      while (end < series.starts.size() && month_of(zone.date_at(series.starts[end])) == month) ++end;
      file.append(write_message(++messages, reference, model.profiles[profile].name, series, first, end,
                                options, interchange));
    }
  }
  file.append(fmt::format("UNZ+{}+{}'", messages, reference));
}

}  // namespace slpforge
