#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "report/model_sections.hpp"

namespace slpforge {
namespace {

const Stroke kModelStroke{kBlue, 1.8};
const Stroke kBaselineStroke{kOrange, 1.6, true};

/// Sums of errors and of consumption, by some key.
struct ErrorSums {
  double model = 0.0;
  double baseline = 0.0;
  double actual = 0.0;

  void add(const Review& review, std::size_t day, std::size_t slot) {
    model += std::abs(review.forecast_kwh(day, slot) - review.actual_kwh(day, slot));
    baseline += std::abs(review.baseline_kwh(day, slot) - review.actual_kwh(day, slot));
    actual += review.actual_kwh(day, slot);
  }
  [[nodiscard]] double percent(double error) const {
    return actual > 0.0 ? 100.0 * error / actual : kMissing;
  }
};

template <class KeyOf>
std::map<int, ErrorSums> errors_by(const Review& review, KeyOf key_of) {
  std::map<int, ErrorSums> sums;
  for (std::size_t day = 0; day < review.dates.size(); ++day) {
    for (std::size_t slot = 0; slot < review.actual_kwh.columns(); ++slot)
      sums[key_of(review.dates[day], slot)].add(review, day, slot);
  }
  return sums;
}

Chart compare_errors(Chart::Width width, Axis x, const std::vector<Point>& model,
                     const std::vector<Point>& baseline, const std::string& title) {
  std::vector<double> values;
  for (const std::vector<Point>* points : {&model, &baseline}) {
    for (const Point& point : *points) values.push_back(point.y);
  }
  Chart chart(width, 240, std::move(x), Axis::from_zero("Error (% of consumption)", values), title, title);
  chart.line(baseline, kBaselineStroke);
  chart.dots(baseline, kBaselineStroke.colour);
  chart.line(model, kModelStroke);
  chart.dots(model, kModelStroke.colour);
  return chart;
}

/// Key k of `count` stands at k + 1/2.
Chart error_chart(Axis x, int count, const std::map<int, ErrorSums>& sums, const std::string& title) {
  std::vector<Point> model;
  std::vector<Point> baseline;
  for (int key = 0; key < count; ++key) {
    const ErrorSums own = sums.contains(key) ? sums.at(key) : ErrorSums();
    model.push_back({key + 0.5, own.percent(own.model)});
    baseline.push_back({key + 0.5, own.percent(own.baseline)});
  }
  return compare_errors(Chart::Width::kHalf, std::move(x), model, baseline, title);
}

Chart week_chart(const Review& review, int week, const std::string& title) {
  const std::size_t slots = review.actual_kwh.columns();
  const Date member = *std::find_if(review.dates.begin(), review.dates.end(),
                                    [&](Date date) { return week_of(date) == week; });
  const Date monday = member - Days(weekday_of(member));
  Matrix<double> power(3, 7 * slots, kMissing);
  for (std::size_t day = 0; day < review.dates.size(); ++day) {
    for (std::size_t slot = 0; week_of(review.dates[day]) == week && slot < slots; ++slot) {
      if (review.actual_kwh(day, slot) == 0.0 && review.forecast_kwh(day, slot) == 0.0) continue;
      std::size_t line = 0;
      for (const Matrix<double>* kwh : {&review.actual_kwh, &review.baseline_kwh, &review.forecast_kwh})
        power(line++, weekday_of(review.dates[day]) * slots + slot) =
            (*kwh)(day, slot) * static_cast<double>(slots) / 24.0;
    }
  }
  std::vector<std::string> days;
  for (const char* name : {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"})
    days.push_back(fmt::format("{} {}", name, format_date(monday + Days(days.size()))));
  Chart chart(Chart::Width::kWhole, 230, Axis::categories("", days),
              Axis::from_zero("Summed load (kW)", power.values(), 4), title, title);
  const std::array strokes = {Stroke{kInk, 1.0}, Stroke{kOrange, 1.2, true}, kModelStroke};
  for (std::size_t line = 0; line < strokes.size(); ++line)
    chart.line(
        evenly_spaced(power.row(line), 0.5 / static_cast<double>(slots), 1.0 / static_cast<double>(slots)),
        strokes[line]);
  return chart;
}

void add_weeks(Page& page, const Review& review) {
  std::map<int, int> days;
  int most_days = 0;
  for (const Date date : review.dates) most_days = std::max(most_days, ++days[week_of(date)]);
  std::vector<std::pair<double, int>> weeks;
  for (const auto& [week, sums] :
       errors_by(review, [](Date date, std::size_t /*slot*/) { return week_of(date); })) {
    if (sums.actual > 0.0 && 2 * days[week] > most_days) weeks.emplace_back(sums.percent(sums.model), week);
  }
  if (weeks.empty()) return;
  std::sort(weeks.begin(), weeks.end());
  const auto [typical_error, typical] = weeks[(weeks.size() - 1) / 2];
  std::vector<Chart> charts = {
      week_chart(review, typical, fmt::format("A typical week: {:.1f} % error", typical_error))};
  if (weeks.size() > 1)
    charts.push_back(week_chart(review, weeks.back().second,
                                fmt::format("The worst week: {:.1f} % error", weeks.back().first)));
  page.section("Forecast against actual");
  page.charts(charts,
              "All customers together, on days that the model was not fitted to. Half of the weeks are "
              "better than the typical one.",
              {{"Actual", {kInk, 1.0}}, {"This model", kModelStroke}, {"Baseline", kBaselineStroke}});
}

Chart grid_chart(const Derivation& result, ErrorKind kind, Chart::Width width) {
  constexpr std::size_t kMostLines = 32;
  const Cell& chosen = result.grid[result.chosen].cell;
  std::set<int> types;
  std::set<int> profiles;
  for (const CellResult& row : result.grid) {
    types.insert(row.cell.day_types);
    profiles.insert(row.cell.profiles);
  }
  const auto names_of = [&](std::set<int>& counts, int kept) {
    const std::size_t every = 1 + (counts.size() - 1) / kMostLines;
    std::size_t index = 0;
    std::erase_if(counts, [&](int count) { return index++ % every != 0 && count != kept; });
    std::vector<std::string> names;
    for (const int count : counts) names.push_back(std::to_string(count));
    return names;
  };
  const Axis x = Axis::categories("Profiles, at most", names_of(profiles, chosen.profiles));
  const Axis y = Axis::categories("Day types", names_of(types, chosen.day_types), true);
  std::vector<std::pair<Point, double>> cells;
  const auto corner = [&](const Cell& cell) {
    return Point{1.0 * std::distance(profiles.begin(), profiles.find(cell.profiles)),
                 1.0 * std::distance(types.begin(), types.find(cell.day_types))};
  };
  for (const CellResult& row : result.grid) {
    const Cell& cell = row.cell;
    const bool is_alike =
        cell.metric == chosen.metric && cell.init == chosen.init && cell.fuzzifier == chosen.fuzzifier;
    if (is_alike && row.held_out && types.contains(cell.day_types) && profiles.contains(cell.profiles))
      cells.emplace_back(corner(cell), 100.0 * row.held_out->error(kind));
  }
  const auto [least, most] = std::minmax_element(
      cells.begin(), cells.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  const std::string title =
      fmt::format("{} error (%): {:.2f} to {:.2f}", kind == ErrorKind::kTotal ? "Total" : "Portfolio",
                  least->second, most->second);
  Chart chart(width, 72 + std::max(90, static_cast<int>(types.size()) * (types.size() > 10 ? 18 : 28)), x, y,
              title, title);
  for (const auto& [at, error] : cells)
    chart.box(at, {at.x + 1.0, at.y + 1.0},
              sequential_colour((error - least->second) / std::max(most->second - least->second, 1e-9)),
              fmt::format("{:.{}f}", error, profiles.size() > 16 && error >= 10.0 ? 1 : 2));
  chart.frame(corner(chosen), {corner(chosen).x + 1.0, corner(chosen).y + 1.0}, {kVermilion, 3.0});
  return chart;
}

}  // namespace

void add_grid(Page& page, const Derivation& result) {
  if (result.grid.size() < 2 || !result.grid[result.chosen].held_out) return;
  std::set<int> profiles;
  for (const CellResult& row : result.grid) profiles.insert(row.cell.profiles);
  const Chart::Width width = profiles.size() > 8 ? Chart::Width::kWhole : Chart::Width::kHalf;
  page.section("The grid");
  page.charts(
      {grid_chart(result, ErrorKind::kTotal, width), grid_chart(result, ErrorKind::kPortfolio, width)},
      "Errors on the weeks that were held out of training; paler is better. The frame marks the chosen cell: "
      "the simplest that is as good as the best, within the noise.");
}

void add_review(Page& page, const Review& review) {
  add_weeks(page, review);
  const std::vector<LegendEntry> legend = {{"This model", kModelStroke}, {"Baseline", kBaselineStroke}};
  page.section("Where the error lies");
  page.charts(
      {error_chart(Axis::months("Month"), 12,
                   errors_by(review, [](Date date, std::size_t /*slot*/) { return month_of(date) - 1; }),
                   "By month"),
       error_chart(Axis::hours(), 24,
                   errors_by(review,
                             [&](Date /*date*/, std::size_t slot) {
                               return static_cast<int>(24 * slot / review.actual_kwh.columns());
                             }),
                   "By hour")},
      "The total error.", legend);
  std::vector<double> sizes;
  std::vector<Point> model;
  std::vector<Point> baseline;
  for (const Review::PortfolioError& one : review.by_size) {
    sizes.push_back(one.customers);
    model.push_back({std::log10(one.customers), 100.0 * one.model});
    baseline.push_back({std::log10(one.customers), 100.0 * one.baseline});
  }
  page.charts({compare_errors(Chart::Width::kWhole, Axis::logarithmic("Customers in the portfolio", sizes),
                              model, baseline, "By the size of the portfolio")},
              "A supplier is settled on its own customers, whose errors cancel the more, the more there are.",
              legend);
}

}  // namespace slpforge
