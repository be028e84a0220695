#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "calendar/type_names.hpp"
#include "model/calendar_file.hpp"
#include "model/forecaster.hpp"
#include "report/model_sections.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostProfilesShown = 30;
constexpr std::size_t kMostRulesShown = 150;

/// In W at 1,000 kWh a year.
std::vector<double> in_watts(std::vector<double> shares) {
  for (double& share : shares) share *= 1e6 * static_cast<double>(shares.size()) / 24.0;
  return shares;
}

/// The first such weekday from the 14th on that is no holiday.
Date example_day(const Model& model, int month, DayKind kind) {
  Date date = make_date(model.reference_year, month, 14);
  for (int tries = 0; tries < 35 && model.clock.holidays.kind_of(date) != kind; ++tries) date += Days(1);
  return date;
}

Chart profile_chart(const Model& model, int profile, const Json& facts,
                    const std::vector<LegendEntry>& legend, std::span<const Date> examples,
                    const Precision* precision) {
  std::vector<std::vector<double>> curves;
  std::set<int> types;
  const Forecaster forecaster(model);
  for (int day = 0; day < 365; ++day) {
    // Each type on some day of its own, so that it has a level that it really gets.
    const Date date = make_date(model.reference_year, 1, 1) + Days(day * 151 % 365);
    if (types.size() < 36 && types.insert(model.type_of(date)).second)
      curves.push_back(in_watts(forecaster.shares(profile, date)));
  }
  for (const Date date : examples) curves.push_back(in_watts(forecaster.shares(profile, date)));
  // Along the top of the first example, and back along its bottom.
  const double step = 24.0 / model.clock.slots;
  std::vector<Point> band;
  for (int slot = 0; slot < model.clock.slots && precision != nullptr; ++slot) {
    const double share = precision->half_widths(model.type_of(examples[0]), slot);
    const double watts = curves[types.size()][slot];
    if (std::isnan(share)) continue;
    band.insert(band.begin() + std::ssize(band) / 2,
                {{step * (slot + 0.5), watts * (1.0 + share)},
                 {step * (slot + 0.5), watts * std::max(1.0 - share, 0.0)}});
  }
  std::vector<double> all;
  for (const Point& point : band) all.push_back(point.y);
  for (const std::vector<double>& curve : curves) all.insert(all.end(), curve.begin(), curve.end());
  const std::string& name = model.profiles[profile].name;
  Chart chart(Chart::Width::kThird, 200, Axis::hours(), Axis::from_zero("Power (W)", all, 4),
              "The days of profile " + name,
              fmt::format("{}: {}, {:.1f} % of energy", name, counted(facts["customers"], "meter"),
                          100.0 * facts["energy_share"].get<double>()));
  if (!band.empty()) chart.area(band, kBlue, 0.2);
  const std::size_t every = 1 + static_cast<std::size_t>(model.clock.slots - 1) / 96;
  for (std::size_t curve = 0; curve < curves.size(); ++curve) {
    std::vector<Point> points = evenly_spaced(curves[curve], step / 2.0, step);
    std::erase_if(points, [&](const Point& point) { return (&point - points.data()) % every != 0; });
    chart.line(points, curve < types.size() ? legend.back().stroke : legend[curve - types.size()].stroke);
  }
  return chart;
}

void add_dynamizations(Page& page, const Model& model, const std::vector<int>& profiles) {
  Matrix<double> factors(profiles.size(), 74);
  for (std::size_t profile = 0; profile < factors.rows(); ++profile) {
    for (std::size_t step = 0; step < factors.columns(); ++step)
      factors(profile, step) =
          model.dynamization(profiles[profile]).at(make_date(2001, 1, 1) + Days(5 * step));
  }
  std::vector<Chart> charts;
  for (std::size_t profile = 0; profile < (model.dynamizations.size() == 1 ? 1 : profiles.size());
       ++profile) {
    const std::string& name = model.profiles[profiles[profile]].name;
    Chart& chart = charts.emplace_back(Chart::Width::kThird, 150, Axis::year(),
                                       Axis::from_zero("Factor", factors.values(), 3),
                                       "The dynamization of profile " + name, name);
    chart.line(evenly_spaced(factors.row(0), 0.0, 5.0), {"#999999", 1.2, true});
    chart.line(evenly_spaced(factors.row(profile), 0.0, 5.0), {kBlue});
  }
  page.section("The dynamizations");
  page.charts(charts, "The factor that a profile's day is multiplied by, through the year.",
              {{"This profile", {kBlue}}, {"All customers", {"#999999", 1.2, true}}});
}

/// Where the summary has each profile's facts. Those of a class are of all the meters behind it.
std::map<std::string, std::string> profile_pointers(const Page& page) {
  std::map<std::string, std::string> pointers;
  for (const char* key : {"profiles", "classes"}) {
    for (std::size_t at = 0; page.has(fmt::format("/{}/{}", key, at)); ++at)
      pointers[page.summary()[key][at]["name"].get<std::string>()] = fmt::format("/{}/{}", key, at);
  }
  return pointers;
}

void add_profile_table(Page& page, const Model& model, const std::vector<int>& profiles) {
  const std::map<std::string, std::string> pointers = profile_pointers(page);
  std::vector<TableRow> rows;
  for (const int profile : profiles) {
    const std::string& at = pointers.at(model.profiles[profile].name);
    rows.push_back({model.profiles[profile].name,
                    page.summary()[Json::json_pointer(at + "/description")].get<std::string>(),
                    page.figure(at + "/customers"), page.figure(at + "/half_width_percent", 1),
                    page.figure(at + "/meters_needed")});
  }
  page.table({"Profile", "Name", "Meters", "Precision (± %)", "Meters for ±10 %"}, rows, 2);
  page.paragraph(
      "The precision is the half-width of the 90 % interval from sampling customers, which nine slots in ten "
      "keep to.");
  if (!model.classes.empty())
    page.paragraph(
        "A customer without a smart meter gets the first class, in the order of classes.csv, whose "
        "conditions it meets. One that meets none gets the profile \"all\".");
}

}  // namespace

std::vector<int> shown_profiles(const Page& page, const Model& model) {
  std::vector<double> shares(model.profiles.size(), 0.0);
  for (const auto& [name, pointer] : profile_pointers(page)) {
    if (const std::optional<int> profile = model.find_profile(name))
      shares[*profile] = page.summary()[Json::json_pointer(pointer)]["energy_share"];
  }
  std::vector<int> order(shares.size());
  std::iota(order.rbegin(), order.rend(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return shares[a] > shares[b]; });
  order.resize(std::min(order.size(), kMostProfilesShown));
  std::sort(order.begin() + 1, order.end());
  return order;
}

void add_calendar(Page& page, const Model& model) {
  std::vector<std::string> days;
  for (int day = 1; day <= 31; ++day) days.push_back(std::to_string(day));
  const Calendar& calendar = model.calendar;
  const bool names_fit = std::all_of(calendar.types.begin(), calendar.types.end(),
                                     [](const std::string& name) { return name.size() <= 3; });
  Chart chart(Chart::Width::kWhole, 330, Axis::categories("Day of the month", days), Axis::months("", true),
              "The day type of each date");
  for (Date date = make_date(model.reference_year, 1, 1); year_of(date) == model.reference_year;
       date += Days(1)) {
    const int type = model.type_of(date);
    chart.box({day_of_month(date) - 0.96, month_of(date) - 0.95},
              {day_of_month(date) - 0.04, month_of(date) - 0.05}, category_colour(type),
              names_fit ? calendar.types[type] : std::to_string(type + 1));
  }
  std::vector<LegendEntry> legend;
  for (int type = 0; type < std::min(calendar.size(), 64) && !names_fit; ++type)
    legend.push_back({fmt::format("{}: {}", type + 1, calendar.types[type]), {category_colour(type)}, true});
  page.section("The calendar");
  page.charts({chart}, fmt::format("The day types of {}.", model.reference_year), legend);

  const std::size_t shown = std::min(calendar.rules.size(), kMostRulesShown);
  const std::vector<std::string> names = with_names(calendar).names;
  std::vector<TableRow> rows;
  for (const CalendarRule& rule : std::span(calendar.rules).first(shown)) {
    rows.push_back({std::to_string(rows.size() + 1),
                    format_month_day(rule.from) + " to " + format_month_day(rule.to),
                    format_kinds(rule.kinds), calendar.types[rule.type], names[rule.type]});
  }
  page.paragraph(fmt::format("In every year, a date gets the type of the first rule that it matches.{}",
                             shown < calendar.rules.size() ? " calendar.csv has the rest." : ""));
  page.table({"Rule", "Month-day", "Days", "Type", "Name"}, rows, 5);
}

void add_profiles(Page& page, const Model& model, std::span<const Precision> precision) {
  const std::vector<LegendEntry> legend = {{"January workday", {kBlue}},
                                           {"January Sunday", {kBlue, 1.3, true}},
                                           {"July workday", {kVermilion}},
                                           {"July Sunday", {kVermilion, 1.3, true}},
                                           {"All day types", {kGrey, 0.8}}};
  const std::array examples = {
      example_day(model, 1, DayKind::kWednesday), example_day(model, 1, DayKind::kSunday),
      example_day(model, 7, DayKind::kWednesday), example_day(model, 7, DayKind::kSunday)};
  const std::vector<int> profiles = shown_profiles(page, model);
  const std::map<std::string, std::string> pointers = profile_pointers(page);
  std::vector<Chart> charts;
  for (const int profile : profiles)
    charts.push_back(profile_chart(
        model, profile, page.summary()[Json::json_pointer(pointers.at(model.profiles[profile].name))], legend,
        examples, precision.empty() ? nullptr : &precision[profile]));
  page.section("The profiles");
  add_profile_table(page, model, profiles);
  const std::string cut = profiles.size() < model.profiles.size()
                              ? fmt::format(" These are the {} of {} with most energy.", profiles.size() - 1,
                                            model.profiles.size() - 1)
                              : "";
  page.charts(
      charts,
      "Mean power at 1,000 kWh a year, with the dynamization. The profile \"all\" is for customers "
      "who have none of their own." +
          std::string(precision.empty() ? "" : " The band is the 90 % interval of the January workday.") +
          cut,
      legend);
  add_dynamizations(page, model, profiles);
}

}  // namespace slpforge
