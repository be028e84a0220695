#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>
#include <vector>

#include "report/model_sections.hpp"

namespace slpforge {
namespace {

double mean_value(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The mean power at 1,000 kWh a year, if only the temperature changed, and stayed at each value for days.
std::vector<Point> response_curve(const Model& model, int profile) {
  const WeatherResponse& response = model.weather.value();
  const WeatherBasis& basis = *response.basis;
  constexpr double kMeanWatts = 1e6 / (365.0 * 24.0);
  // Daily means reach no further than the slower terms did, whose limits are five degrees wider.
  const WeatherTerm& slow =
      *std::find_if(basis.terms.begin(), basis.terms.end(),
                    [](const WeatherTerm& term) { return term.half_life_hours >= 24.0; });
  std::vector<Point> curve;
  for (int degrees = static_cast<int>(slow.lowest) + 4; degrees <= static_cast<int>(slow.highest) - 4;
       ++degrees)
    curve.push_back({1.0 * degrees, kMeanWatts});
  for (std::size_t index = 0; index < basis.measured(); ++index) {
    const WeatherTerm& term = basis.terms[index];
    if (term.input != WeatherTerm::Input::kTemperature) continue;
    const auto& [workdays, free_days] = response.coefficients[profile];
    const double share =
        (5.0 * mean_value(workdays.row(index)) + 2.0 * mean_value(free_days.row(index))) / 7.0;
    const double normal = mean_value(basis.zones[0].terms[index].values());
    for (Point& point : curve)
      point.y += 1e6 * share * model.clock.slots / 24.0 * (term.value(point.x) - normal);
  }
  for (Point& point : curve) point.y = std::max(point.y, 0.0);
  return curve;
}

}  // namespace

void add_weather_response(Page& page, const Model& model) {
  if (!model.weather) return;
  page.section("The weather");
  page.paragraph(
      "The profiles are at normal weather, which is the mean of the years up to the end of the training. "
      "Each has a correction for the "
      "actual temperature, its history of hours and days, and the daylight.");
  if (page.has("/gain_over_normal_weather")) {
    std::vector<TableRow> rows = {
        {"At normal weather (%)"}, {"With the actual weather (%)"}, {"Share that the weather explains (%)"}};
    for (const ErrorKind kind : kErrorKinds) {
      rows[0].push_back(page.figure(fmt::format("/normal_weather/{}_error_percent", name_of(kind)), 2));
      rows[1].push_back(page.figure(fmt::format("/errors/{}_error_percent", name_of(kind)), 2));
      rows[2].push_back(page.figure(fmt::format("/gain_over_normal_weather/{}/percent", name_of(kind)), 1));
    }
    page.table({"Error", "Total", "Portfolio", "Customer"}, rows);
  }
  const std::vector<int> profiles = shown_profiles(page, model);
  std::vector<std::vector<Point>> curves;
  std::vector<double> watts;
  for (const int profile : profiles) {
    for (const Point& point : curves.emplace_back(response_curve(model, profile))) watts.push_back(point.y);
  }
  const Stroke of_all{"#999999", 1.2, true};
  std::vector<Chart> charts;
  for (std::size_t at = 0; at < profiles.size(); ++at) {
    const std::string& name = model.profiles[profiles[at]].name;
    Chart& chart = charts.emplace_back(
        Chart::Width::kThird, 170, Axis::around("Temperature (°C)", curves[0].front().x, curves[0].back().x),
        Axis::from_zero("Power (W)", watts, 3), "The response to temperature of profile " + name, name);
    chart.line(curves[0], of_all);
    chart.line(curves[at], {kBlue});
  }
  page.charts(charts,
              "Mean power at 1,000 kWh a year, if the temperature stays at one value for days, and all else "
              "is as in an average week.",
              {{"This profile", {kBlue}}, {"All customers", of_all}});
}

}  // namespace slpforge
