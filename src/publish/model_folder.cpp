#include "publish/model_folder.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "base/csv_writer.hpp"
#include "calendar/time_zone.hpp"
#include "publish/grid_file.hpp"
#include "publish/model_tables.hpp"
#include "publish/report/reports.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

void write_assignments(const fs::path& folder, const Layout& layout, const Profiles& profiles,
                       const Population& population) {
  CsvWriter file(folder / "assignments.csv", {"customer", "profile", "annual_kwh"});
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const double kwh = latest_annual_kwh(population.training_kwh, customer);
    if (kwh == 0.0) continue;
    const int profile = profiles.profile_of[customer];
    file.text(layout.customers[customer])
        .text(profile < 0 ? kAllProfile : profiles.model.profiles[profile].name);
    file.number(kwh, 7).end_row();
  }
  file.finish();
}

void write_left_out(const fs::path& folder, const Layout& layout, const Population& population) {
  CsvWriter file(folder / "left_out.csv", {"customer", "reason"});
  for (const LeftOut& one : population.left_out)
    file.text(layout.customers[one.customer]).text(name_of(one.reason)).end_row();
  file.finish();
}

void write_model(const fs::path& folder, const Model& model, const Json& more = Json::object()) {
  fs::create_directory(folder);
  write_model_tables(folder, model);
  Json summary = describe_model(model);
  summary.update(more);
  write_text(folder / "summary.json", to_text(summary));
}

Clock read_clock(const Json& summary, const std::vector<Date>& more_holidays) {
  const int minutes = summary.at("slot_minutes");
  if (minutes < 1 || kMinutesPerDay % minutes != 0)
    refuse("slot_minutes is {}, which does not divide a day.", minutes);
  std::vector<Date> listed = more_holidays;
  for (const Json& date : summary.at("holidays"))
    listed.push_back(parse_iso_date(date.get<std::string>(), "holidays"));
  Clock clock{summary.at("timezone"), kMinutesPerDay / minutes, Holidays(summary.at("region"), listed)};
  const TimeZone known(clock.timezone);
  return clock;
}

}  // namespace

const std::vector<std::string>& model_entries() {
  static const std::vector<std::string> kEntries = {
      "profiles.csv", "calendar.csv", "dynamization.csv", "assignments.csv", "left_out.csv", "grid.csv",
      "summary.json", "baseline",     "groups",           "backtest.csv",    "report.html"};
  return kEntries;
}

std::vector<fs::path> with_model_files(const fs::path& folder, std::vector<fs::path> paths) {
  for (const std::string& entry : model_entries()) paths.push_back(folder / entry);
  return paths;
}

Json describe_model(const Model& model) {
  Json holidays = Json::array();
  for (const Date date : model.clock.holidays.listed()) holidays.push_back(format_date(date));
  return {{"format_version", kModelFormatVersion},
          {"timezone", model.clock.timezone},
          {"slot_minutes", model.clock.slot_minutes()},
          {"region", model.clock.holidays.region()},
          {"holidays", holidays},
          {"reference_year", model.reference_year}};
}

void write_derivation(const fs::path& folder, const Layout& layout, const Recipe& recipe,
                      const Derivation& result, const Json& summary) {
  write_model(folder, result.profiles.model, summary);
  write_assignments(folder, layout, result.profiles, result.population);
  write_left_out(folder, layout, result.population);
  write_grid(folder / "grid.csv", result.grid, result.chosen, recipe.indices);
  write_model(folder / "baseline", result.baseline);
  write_model_report(folder, layout, result, summary);
  if (!result.groups) return;
  write_model(folder / "groups", result.groups->profiles.model);
  write_assignments(folder / "groups", layout, result.groups->profiles, result.population);
}

SavedModel read_model(const fs::path& folder, const std::vector<Date>& holidays) {
  if (!fs::exists(folder / "summary.json")) {
    refuse("{}: this is not a model, as it has no summary.json. Give the folder that slpforge derive wrote.",
           folder.string());
  }
  const std::string place = (folder / "summary.json").string();
  const Json summary = read_versioned_json(place, kModelFormatVersion);
  SavedModel saved;
  Clock clock;
  int year = 0;
  try {
    clock = read_clock(summary, holidays);
    year = summary.at("reference_year");
    if (year < kFirstYear || year > kLastYear) refuse("reference_year is {}.", year);
    const Json options = summary.value("options", Json::object());
    saved.scoring.seasonal_part_years = options.value("part_years", "season") == "season";
    saved.scoring.portfolio_size = options.value("portfolio_size", 0);
    saved.scoring.seed = options.value("seed", std::uint64_t{1});
  } catch (const std::exception& error) {
    refuse("{}: it does not describe a model ({}). Restore it, or derive the model again.", place,
           error.what());
  }

  AssignedModel& assigned = saved.assigned;
  assigned.model = read_model_tables(folder, clock, year);
  if (fs::exists(folder / "baseline"))
    assigned.baseline = read_model_tables(folder / "baseline", clock, year);
  // A model of one profile, such as the baseline, has nobody to assign.
  if (assigned.model.profiles.size() > 1 || fs::exists(folder / "assignments.csv")) {
    assigned.assignments = read_customers(folder / "assignments.csv");
  }
  std::set<std::string_view> names;
  for (const Profile& profile : assigned.model.profiles) names.insert(profile.name);
  for (const CustomerEntry& entry : assigned.assignments) {
    if (!names.contains(entry.profile))
      refuse("{}: profile {} is not in profiles.csv. Correct it.", entry.place, quote(entry.profile));
  }
  return saved;
}

}  // namespace slpforge
