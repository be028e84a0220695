// What a model's report shows of solar homes and electric heating.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

#include "model/family.hpp"
#include "report/model_sections.hpp"

namespace slpforge {
namespace {

void add_example_days(Page& page, const SeriesModel& feed_in) {
  if (feed_in.days.empty()) return;
  std::vector<double> all = feed_in.days[0].measured;
  all.insert(all.end(), feed_in.days[0].forecast.begin(), feed_in.days[0].forecast.end());
  std::vector<Chart> charts;
  for (const ExampleDay& day : feed_in.days) {
    const std::string title =
        fmt::format("A {} day: {}", charts.empty() ? "sunny" : "dull", format_date(day.date));
    Chart& chart = charts.emplace_back(Chart::Width::kHalf, 200, Axis::hours(),
                                       Axis::from_zero("Feed-in (kW)", all, 4), title, title);
    const double hours = 24.0 / static_cast<double>(day.measured.size());
    chart.line(evenly_spaced(day.measured, hours / 2.0, hours), {kInk});
    chart.line(evenly_spaced(day.forecast, hours / 2.0, hours), {kOrange});
  }
  page.charts(
      charts,
      fmt::format(
          "The summed feed-in on two days that the fit has not seen.{}",
          feed_in.profiles.model.weather ? "" : " Without weather, the forecast cannot tell them apart."),
      {{"Measured", {kInk}}, {"Forecast", {kOrange}}});
}

}  // namespace

void add_family(Page& page, const Model& model) {
  if (!model.weather) return;
  const std::vector<int> profiles = shown_profiles(page, model);
  std::vector<Family> families = families_of(model, profiles, {}, model.clock.slot_minutes());
  const auto steepness = [](const Family& family) {
    const auto energy = [](const FamilyCurve& curve) {
      return std::accumulate(curve.values.begin(), curve.values.end(), 0.0);
    };
    return energy(family.curves.back()) - energy(family.curves.front());
  };
  const auto steepest =
      std::max_element(families.begin(), families.end(),
                       [&](const Family& a, const Family& b) { return steepness(a) < steepness(b); });
  std::vector<FamilyCurve>& curves = steepest->curves;
  std::erase_if(curves, [&](const FamilyCurve& curve) {
    return curve.celsius % 5 != 0 && curve.tmz > FamilyRule().limit;
  });
  std::vector<double> all;
  for (const FamilyCurve& curve : curves) all.insert(all.end(), curve.values.begin(), curve.values.end());
  const std::string& name = model.profiles[profiles[steepest - families.begin()]].name;
  Chart chart(Chart::Width::kWhole, 260, Axis::hours(), Axis::from_zero("Load (K/h)", all),
              "The family of curves of profile " + name, name);
  std::vector<LegendEntry> legend;
  const double hours = model.clock.slot_minutes() / 60.0;
  for (const FamilyCurve& curve : curves) {
    legend.push_back({fmt::format("{} °C", curve.celsius),
                      {sequential_colour(0.3 + 0.7 * static_cast<double>(legend.size()) /
                                                   static_cast<double>(curves.size())),
                       1.6, !curve.is_seen}});
    chart.line(evenly_spaced(curve.values, hours / 2.0, hours), legend.back().stroke);
  }
  page.section("The family of curves");
  page.charts({chart},
              "The profile that answers most to cold, by equivalent daily mean temperature. Times a "
              "customer's specific work in kWh/K, a curve is "
              "its load in kW. Dashed curves are for temperatures that the training did not see.",
              legend);
}

void add_other_series(Page& page, std::span<const SeriesModel> others) {
  if (others.empty()) return;
  std::vector<TableRow> rows;
  const auto add = [&](const std::string& name, const std::string& key) {
    if (!page.has(key + "/errors")) return;
    TableRow& row = rows.emplace_back(TableRow{name});
    for (const char* model : {"errors", "normal_weather", "baseline"})
      row.push_back(page.figure(fmt::format("{}/{}/total_error_percent", key, model), 2));
  };
  add("Feed-in", "/feed_in");
  add("Net load, as a share of offtake plus feed-in", "/net");
  for (const SeriesModel& one : others) {
    if (!one.name.is_feed_in) add("Register " + one.name.tariff, "/registers/" + one.name.tariff);
  }
  page.section(others.size() == 1 && others[0].name.is_feed_in ? "Feed-in"
               : others.back().name.is_feed_in                 ? "Feed-in and registers"
                                                               : "Registers");
  rows.empty() ? page.paragraph("There are too few days to score them.")
               : page.table({"Total error", "This model (%)", "At normal weather (%)", "Baseline (%)"}, rows);
  add_example_days(page, others.back());
}

void add_flags(Page& page) {
  std::vector<TableRow> rows;
  for (const Json& flag : page.summary().value("flags", Json::array()))
    rows.push_back({flag["shows"] == "pv" ? "Solar panels" : "Electric heating",
                    flag["since"].is_null() ? "the first reading" : flag["since"].get<std::string>(),
                    page.figure(fmt::format("/flags/{}/customers", rows.size()))});
  if (rows.empty()) return;
  page.section("Plant that the attributes do not have");
  page.paragraph("The offtake of these customers shows it. flags.csv names them.");
  page.table({"Plant", "Since", "Customers"}, rows, 2);
}

}  // namespace slpforge
