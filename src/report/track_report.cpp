#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <map>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "report/page.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

/// Up to `most` of the days, evenly spread, with the first and the last.
std::vector<const TrackedDay*> spread_days(const TrackState& state, std::size_t most) {
  const std::size_t count = std::min(most, state.days.size());
  std::vector<const TrackedDay*> days;
  for (std::size_t index = 0; index < count; ++index)
    days.push_back(&state.days[index * (state.days.size() - 1) / std::max<std::size_t>(count - 1, 1)]);
  return days;
}

Axis date_axis(const TrackState& state) {
  return Axis::dates(state.days.front().date, state.days.back().date);
}

double place_of_day(const TrackState& state, const TrackedDay& day) {
  return days_between(state.days.front().date, day.date) + 0.5;
}

double customers_on(const TrackedDay& day) {
  return std::accumulate(day.sizes.begin(), day.sizes.end(), 0.0);
}

void add_clusters_over_time(Page& page, const TrackState& state) {
  std::vector<Point> counts;
  std::vector<double> values;
  for (const TrackedDay* day : spread_days(state, 1500)) {
    counts.push_back({place_of_day(state, *day), static_cast<double>(day->clusters.size())});
    values.push_back(std::max(counts.back().y, 4.0));
  }
  Chart count(Chart::Width::kWhole, 180, date_axis(state), Axis::from_zero("Clusters", values, 4),
              "The number of clusters by date");
  count.line(counts, {kBlue});

  const std::vector<const TrackedDay*> days = spread_days(state, 200);
  std::map<int, std::pair<std::vector<Point>, std::vector<Point>>> edges;
  for (std::size_t index = 0; index < days.size(); ++index) {
    const TrackedDay& day = *days[index];
    const double from = place_of_day(state, day) - 0.5;
    const double to = index + 1 < days.size() ? place_of_day(state, *days[index + 1]) - 0.5 : from + 1.0;
    double below = 0.0;
    for (std::size_t cluster = 0; cluster < day.clusters.size(); ++cluster) {
      auto& [lower, upper] = edges[day.clusters[cluster]];
      lower.insert(lower.end(), {{from, below}, {to, below}});
      below += 100.0 * day.sizes[cluster] / customers_on(day);
      upper.insert(upper.end(), {{from, below}, {to, below}});
    }
  }
  Chart shares(Chart::Width::kWhole, 280, date_axis(state), Axis::around("Customers (%)", 0.0, 100.0, 4),
               "Each cluster's share of the customers by date");
  for (auto& [id, edge] : edges) {
    edge.first.insert(edge.first.end(), edge.second.rbegin(), edge.second.rend());
    shares.area(edge.first, category_colour(id - 1));
  }
  page.section("Clusters over time");
  page.charts({count, shares},
              "How many there are, and each one's share, with the oldest at the bottom. A cluster has the "
              "same colour in all charts.");
}

/// Where each cluster starts in a column of the diagram, and what a customer takes there.
struct SankeyColumn {
  std::map<int, double> starts;
  double unit = 0.0;

  SankeyColumn(const TrackedDay& day, double most_customers) : unit(0.85 / most_customers) {
    double below = 0.0;
    for (std::size_t cluster = 0; cluster < day.clusters.size(); ++cluster) {
      starts[day.clusters[cluster]] = below;
      below += unit * day.sizes[cluster] + 0.15 / static_cast<double>(day.clusters.size());
    }
  }
};

void add_sankey(Page& page, const TrackState& state) {
  constexpr double kHalfNode = 0.13;
  constexpr double kThinnest = 0.002;
  constexpr int kSteps = 10;
  const std::vector<const TrackedDay*> days = spread_days(state, 7);
  if (days.size() < 2) return;
  std::vector<std::string> dates;
  double most = 0.0;
  for (const TrackedDay* day : days) {
    dates.push_back(format_date(day->date));
    most = std::max(most, customers_on(*day));
  }
  Chart chart(Chart::Width::kWhole, 520, Axis::categories("Date", dates), Axis{"Customers, by cluster"},
              "Flows of customers between clusters");
  for (std::size_t index = 0; index + 1 < days.size(); ++index) {
    SankeyColumn from(*days[index], most);
    SankeyColumn to(*days[index + 1], most);
    for (const auto& [ends, customers] : flows_between(*days[index], *days[index + 1])) {
      const double height = from.unit * customers;
      const double start = std::exchange(from.starts[ends.first], from.starts[ends.first] + height);
      const double end = std::exchange(to.starts[ends.second], to.starts[ends.second] + height);
      std::vector<Point> outline(2 * kSteps + 2);
      for (int step = 0; step <= kSteps; ++step) {
        const double share = 1.0 * step / kSteps;
        outline[step] = {static_cast<double>(index) + 0.5 + kHalfNode + share * (1.0 - 2.0 * kHalfNode),
                         std::lerp(start, end, share * share * (3.0 - 2.0 * share))};
        outline[2 * kSteps + 1 - step] = {outline[step].x, outline[step].y + height};
      }
      if (height >= kThinnest) chart.area(outline, category_colour(ends.first - 1), 0.4);
    }
  }
  for (std::size_t index = 0; index < days.size(); ++index) {
    const SankeyColumn column(*days[index], most);
    const double middle = static_cast<double>(index) + 0.5;
    for (std::size_t cluster = 0; cluster < days[index]->clusters.size(); ++cluster) {
      const int id = days[index]->clusters[cluster];
      chart.box({middle - kHalfNode, column.starts.at(id)},
                {middle + kHalfNode, column.starts.at(id) + column.unit * days[index]->sizes[cluster]},
                category_colour(id - 1), std::to_string(id));
    }
  }
  page.section("Flows between clusters");
  page.charts({chart}, fmt::format("A block is a cluster, with its number. The full height stands for {}; "
                                   "the thinnest flows are left out. flows.csv has every day.",
                                   counted(std::llround(most), "customer")));
}

void add_latest_profiles(Page& page, const TrackState& state) {
  const TrackedDay& day = state.days.back();
  std::vector<double> percent;
  for (const float share : day.profiles.values()) percent.push_back(100.0 * share);
  const double step = 24.0 / state.clock.slots;
  std::vector<Chart> charts;
  for (std::size_t cluster = 0; cluster < std::min<std::size_t>(day.clusters.size(), 30); ++cluster) {
    const std::string title =
        fmt::format("Cluster {}: {}", day.clusters[cluster], counted(day.sizes[cluster], "customer"));
    const std::vector<Point> curve = evenly_spaced(
        std::span(percent).subspan(cluster * state.clock.slots, state.clock.slots), step / 2.0, step);
    std::vector<Point> outline = curve;
    outline.insert(outline.end(), {{curve.back().x, 0.0}, {curve.front().x, 0.0}});
    Chart& chart = charts.emplace_back(Chart::Width::kThird, 170, Axis::hours(),
                                       Axis::from_zero("% of peak", percent, 3), title, title);
    chart.area(outline, category_colour(day.clusters[cluster] - 1), 0.7);
    chart.line(curve, {kInk, 1.0});
  }
  page.section("The typical profiles of " + format_date(day.date));
  page.charts(charts, "The mean of each cluster's loads, each divided by its customer's peak.");
}

void add_track_errors(Page& page, const TrackState& state, const StaticComparison& comparison) {
  using Errors = StaticComparison::Errors;
  const std::vector<LegendEntry> legend = {{"Tracked", {kBlue, 1.8}},
                                           {"Static, each customer keeps a cluster", {kOrange, 1.6, true}},
                                           {"Static, each day takes the nearest", {kGreen, 1.2}}};
  const std::array kinds = {&Errors::tracked, &Errors::static_customers, &Errors::static_days};
  const std::size_t run = state.days.size() < 60 ? 1 : 7 * (1 + state.days.size() / 3000);
  std::array<std::vector<Point>, kinds.size()> lines;
  std::vector<double> values;
  for (std::size_t first = 0; first + run <= state.days.size(); first += run) {
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      double sum = 0.0;
      for (const Errors& day : std::span(comparison.days).subspan(first, run)) sum += day.*kinds[kind];
      values.push_back(100.0 * sum / static_cast<double>(run));
      lines[kind].push_back({place_of_day(state, state.days[first + run / 2]), values.back()});
    }
  }
  Chart chart(Chart::Width::kWhole, 240, date_axis(state), Axis::from_zero("Error (% of peak)", values),
              "The error by date");
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) chart.line(lines[kind], legend[kind].stroke);
  page.section("The error, beside static k-means");
  page.charts({chart},
              fmt::format("The root mean square difference of a load from its profile, over {} at a time, on "
                          "a sample of each day's loads.",
                          counted(static_cast<long long>(run), "day")),
              legend);
}

}  // namespace

void write_track_report(const std::filesystem::path& folder, const TrackState& state,
                        const StaticComparison& comparison, const Json& summary) {
  Page page("Changing behaviour", summary);
  page.list("findings");
  page.table({"Customers", "Days", "Clusters at first", "At last", "Opened", "Merged"},
             {{page.figure("/customers"), page.figure("/days"), page.figure("/clusters/first"),
               page.figure("/clusters/last"), page.figure("/opened"), page.figure("/merged")}},
             0);
  add_clusters_over_time(page, state);
  add_sankey(page, state);
  add_latest_profiles(page, state);
  add_track_errors(page, state, comparison);
  page.write(folder);
}

}  // namespace slpforge
