#include "model/model_folder.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "base/csv_writer.hpp"
#include "base/ids.hpp"
#include "calendar/time_zone.hpp"
#include "model/classes_file.hpp"
#include "model/model_tables.hpp"
#include "model/solar_table.hpp"
#include "model/weather_tables.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

std::string assignment_fact(std::string_view customer, std::string_view profile, double annual_kwh) {
  return fmt::format("{}\t{}\t{:.7g}", customer, profile, annual_kwh);
}

void write_assignments(const fs::path& path, std::span<const CustomerEntry> assignments) {
  const bool has_zones = !assignments[0].zone.empty();
  CsvWriter file(path);
  file.text("customer").text("profile").text("annual_kwh");
  if (has_zones) file.text("zone");
  const bool has_feed_in = assignments[0].annual_feed_in_kwh.has_value();
  if (has_feed_in) file.text("annual_feed_in_kwh");
  file.end_row();
  for (const CustomerEntry& entry : assignments) {
    file.text(entry.customer).text(entry.profile).number(entry.annual_kwh, 7);
    if (has_zones) file.text(entry.zone);
    if (has_feed_in) file.number(entry.annual_feed_in_kwh, 7);
    file.end_row();
  }
  file.finish();
}

std::vector<CustomerEntry> read_assignments(const fs::path& path, const Model& model,
                                            const TableChecksums& checksums) {
  std::vector<CustomerEntry> entries = read_customers(path, {}, IdSpelling::kAsWritten);
  std::set<std::string_view> names;
  for (const Profile& profile : model.profiles) names.insert(profile.name);
  ContentChecksum checksum;
  for (const CustomerEntry& entry : entries) {
    if (!names.contains(entry.profile))
      refuse("{}: profile {} is not in profiles.csv. Correct it.", entry.place, quote(entry.profile));
    checksum.add(assignment_fact(entry.customer, entry.profile, entry.annual_kwh));
  }
  require_unchanged(path, checksum, checksums);
  std::vector<std::string> ids;
  for (const CustomerEntry& entry : entries) ids.push_back(entry.customer);
  respell_ids(ids);
  for (std::size_t at = 0; at < ids.size(); ++at) entries[at].customer = std::move(ids[at]);
  return entries;
}

/// They are there to be edited, so a change is noted and not refused.
void read_rules(const fs::path& path, const TableChecksums& checksums, AssignedModel& assigned) {
  const auto written = checksums.find("classes.csv");
  if (written == checksums.end() && !fs::exists(path)) return;
  Model& model = assigned.model;
  model.classes = read_classes(path);
  assigned.has_edited_classes =
      written != checksums.end() && written->second != checksum_of_classes(model.classes).text();
  for (const ClassRule& rule : model.classes) {
    if (!model.find_profile(rule.profile))
      refuse("{}: profile {} is not in profiles.csv. Correct it, or hand the file to derive as `classes`.",
             path.string(), quote(rule.profile));
  }
}

TableChecksums read_checksums(const fs::path& folder) {
  const fs::path path = folder / "summary.json";
  const Json summary = read_versioned_json(path, kModelFormatVersion);
  TableChecksums checksums = checksums_in(summary, path);
  // The checksum does not cover the key of an empty list.
  if (!checksums.empty() && !summary.contains("holidays"))
    refuse("{}: it is damaged. Restore it.", path.string());
  return checksums;
}

Clock read_clock(const Json& summary, const HolidayEdits& more_holidays) {
  const int minutes = summary.at("slot_minutes");
  if (minutes < 1 || kMinutesPerDay % minutes != 0)
    refuse("slot_minutes is {}, which does not divide a day.", minutes);
  const auto dates_in = [](const Json& texts) {
    std::vector<Date> dates;
    for (const Json& date : texts) dates.push_back(parse_iso_date(date.get<std::string>(), "holidays"));
    return dates;
  };
  const Holidays own(summary.at("region"), dates_in(summary.at("holidays")),
                     dates_in(summary.value("removed_holidays", Json::array())));
  Clock clock{summary.at("timezone"), kMinutesPerDay / minutes, own.with(more_holidays)};
  const TimeZone known(clock.timezone);
  return clock;
}

}  // namespace

const std::vector<std::string>& model_entries() {
  static const std::vector<std::string> kEntries = {
      "profiles.csv", "calendar.csv",      "dynamization.csv",   "assignments.csv",
      "left_out.csv", "grid.csv",          "summary.json",       "baseline",
      "groups",       "backtest.csv",      "surface.csv",        "report.html",
      "weather.csv",  "weather_terms.csv", "normal_weather.csv", "normal_daylight.csv",
      "classes.csv",  "precision.csv",     "profile_names.csv",  "flags.csv",
      kSolarFile,     kFeedInFolder,       kRegistersFolder};
  return kEntries;
}

std::vector<fs::path> with_model_files(const fs::path& folder, std::vector<fs::path> paths) {
  for (const std::string& entry : model_entries()) paths.push_back(folder / entry);
  return paths;
}

Json describe_model(const Model& model) {
  Json holidays = Json::array();
  for (const Date date : model.clock.holidays.listed()) holidays.push_back(format_date(date));
  Json keys = {{"format_version", model.clock.format_version()},
               {"timezone", model.clock.timezone},
               {"slot_minutes", model.clock.slot_minutes()},
               {"region", model.clock.holidays.region()},
               {"holidays", holidays},
               {"reference_year", model.reference_year}};
  for (const Date date : model.clock.holidays.edits().removed)
    keys["removed_holidays"].push_back(format_date(date));
  // A program of version 2 would forecast from the tables, and so in the dark.
  if (model.solar)
    keys.update(
        {{"format_version", 3},
         {"series", name_of(Flow::kFeedIn)},
         {"solar", {{"location", {model.solar->location.latitude, model.solar->location.longitude}}}}});
  if (!model.weather) return keys;
  const WeatherBasis& basis = *model.weather->basis;
  Json zones = Json::array();
  for (const NormalWeather& normal : basis.zones) {
    if (!normal.zone.empty()) zones.push_back(normal.zone);
  }
  keys["weather"] = {
      {"zones", zones},
      {"irradiance", basis.uses(WeatherTerm::Input::kIrradiance)},
      {"location", basis.location ? Json{basis.location->latitude, basis.location->longitude} : Json()}};
  return keys;
}

Json model_summary(const Model& model, std::span<const CustomerEntry> assignments, const Json& more) {
  TableChecksums checksums = checksums_of_tables(model);
  if (model.weather) checksums.merge(checksums_of_weather(model));
  if (model.solar) checksums[kSolarFile] = checksum_of_solar(model).text();
  if (!model.classes.empty()) checksums["classes.csv"] = checksum_of_classes(model.classes).text();
  ContentChecksum assigned;
  for (const CustomerEntry& entry : assignments)
    assigned.add(assignment_fact(entry.customer, entry.profile, entry.annual_kwh));
  if (!assignments.empty()) checksums["assignments.csv"] = assigned.text();
  Json summary = describe_model(model);
  summary.update(more);
  return with_checksums(std::move(summary), checksums);
}

Json write_model(const fs::path& folder, const Model& model, std::span<const CustomerEntry> assignments,
                 const Json& more) {
  fs::create_directory(folder);
  write_model_tables(folder, model);
  if (model.weather) write_weather_tables(folder, model);
  if (model.solar) write_solar(folder, model);
  if (!model.classes.empty()) write_classes(folder / "classes.csv", model.classes);
  if (!assignments.empty()) write_assignments(folder / "assignments.csv", assignments);
  Json summary = model_summary(model, assignments, more);
  write_text(folder / "summary.json", to_text(summary));
  return summary;
}

SavedModel read_model(const fs::path& folder, const HolidayEdits& holidays) {
  if (!fs::exists(folder / "summary.json")) {
    refuse("{}: this is not a model, as it has no summary.json. Give the folder that slpforge derive wrote.",
           folder.string());
  }
  const std::string place = (folder / "summary.json").string();
  const Json summary = read_versioned_json(place, kModelFormatVersion);
  const TableChecksums checksums = checksums_in(summary, place);
  SavedModel saved;
  Clock clock;
  int year = 0;
  std::optional<Location> location;
  try {
    clock = read_clock(summary, holidays);
    year = summary.at("reference_year");
    if (year < kFirstYear || year > kLastYear) refuse("reference_year is {}.", year);
    if (const Json at = summary.value("weather", Json::object()).value("location", Json()); !at.is_null())
      location = Location{at.at(0), at.at(1)};
    if (summary.contains("solar"))
      location = Location{summary["solar"].at("location").at(0), summary["solar"].at("location").at(1)};
    const Json options = summary.value("options", Json::object());
    saved.scoring.seasonal_part_years = options.value("scored_part_years", "season") == "season";
    saved.scoring.portfolio_size = options.value("portfolio_size", 0);
    saved.scoring.seed = options.value("seed", std::uint64_t{1});
  } catch (const std::exception& error) {
    refuse("{}: it does not describe a model ({}). Restore it, or derive the model again.", place,
           error.what());
  }

  AssignedModel& assigned = saved.assigned;
  assigned.model = read_model_tables(folder, clock, year, checksums);
  if (location && summary.contains("solar"))
    assigned.model.solar =
        read_solar(folder, assigned.model, *location, summary.contains("weather"), checksums);
  if (summary.contains("weather"))
    assigned.model.weather = read_weather_tables(folder, assigned.model, location, checksums);
  read_rules(folder / "classes.csv", checksums, assigned);
  if (const fs::path baseline = folder / "baseline"; fs::exists(baseline))
    assigned.baseline = read_model_tables(baseline, clock, year, read_checksums(baseline));
  // A model of one profile, such as the baseline, has nobody to assign.
  if (const fs::path path = folder / "assignments.csv";
      assigned.model.profiles.size() > 1 || fs::exists(path))
    assigned.assignments = read_assignments(path, assigned.model, checksums);
  return saved;
}

}  // namespace slpforge
