#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "report/page.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

void add_fitted_curves(Page& page, const PeakAnalysis& result) {
  std::vector<int> order = result.included;
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return result.customers[a].fit().r_squared < result.customers[b].fit().r_squared;
  });
  std::vector<Chart> charts;
  for (const auto& [name, share] :
       {std::pair("Best fit", 1.0), std::pair("Upper quartile", 0.75), std::pair("Median", 0.5),
        std::pair("Lower quartile", 0.25), std::pair("Lowest 5 %", 0.05), std::pair("Worst fit", 0.0)}) {
    const PeakCustomer& customer =
        result.customers[order[std::lround(share * static_cast<double>(order.size() - 1))]];
    const DurationModel& model = customer.fit().model;
    const std::string title = fmt::format("{}: R\xC2\xB2 = {:.3f}", name, customer.fit().r_squared);
    Chart& chart = charts.emplace_back(Chart::Width::kThird, 200, Axis::around("Time (%)", 0.0, 100.0, 5),
                                       Axis::around("Load (% of largest)", 0.0, 100.0, 2), title, title);
    std::vector<Point> fitted;
    std::vector<Point> read;
    for (int step = 0; step <= 150; ++step)
      fitted.push_back({100.0 * std::pow(step / 150.0, 2),
                        100.0 * std::clamp(model.at(std::pow(step / 150.0, 2)), 0.0, 1.0)});
    for (std::size_t at = 0; at < kShownTimes.size(); ++at)
      read.push_back({100.0 * kShownTimes[at], 100.0 * customer.curve[at]});
    chart.line(std::array{Point{0.0, 100.0 * customer.threshold}, Point{100.0, 100.0 * customer.threshold}},
               {kVermilion, 1.0, true});
    chart.dots(read, kInk);
    chart.line(fitted, {kBlue});
  }
  page.section("Load-duration curves");
  page.charts(charts, "Six customers' readings from the largest down (dots), with the five-parameter curve.",
              {{"Fitted curve", {kBlue}}, {"Peak threshold", {kVermilion, 1.0, true}}});
  page.charts({histogram(Chart::Width::kHalf, result.values([](const PeakCustomer& one) {
                 return 100.0 * one.fit().model.sharpest_bend();
               }),
                         "Time above the threshold (%)", "Customers"),
               histogram(Chart::Width::kHalf,
                         result.values([](const PeakCustomer& one) { return 100.0 * one.threshold; }),
                         "Threshold (% of the largest reading)", "Customers")},
              "Where the curves bend most.");
}

/// Draws the highest merges. Each branch that is not followed further gets one place on the axis.
class DendrogramDrawing {
 public:
  explicit DendrogramDrawing(const PeakAnalysis& result)
      : result_(result),
        merges_(result.dendrogram.merges),
        points_(result.dendrogram.points()),
        branches_(std::min(points_, std::clamp(6 * result.clusters, 60, 200))),
        chart_(Chart::Width::kWhole, 340, Axis{"Branches, by cluster", 0.0, 1.0 * branches_},
               Axis::from_zero("Ward's distance", std::array{merges_.back().height}), "The dendrogram") {}

  Chart draw() {
    draw(2 * points_ - 2);
    const double band = 0.07 * merges_.back().height;
    for (std::size_t first = 0, end = 0; first < leaves_.size(); first = end) {
      while (end < leaves_.size() && leaves_[end] == leaves_[first]) ++end;
      chart_.box({static_cast<double>(first), 0.0}, {static_cast<double>(end), band},
                 category_colour(leaves_[first]), std::to_string(leaves_[first] + 1));
    }
    return chart_;
  }

 private:
  Point draw(int node) {
    if (node < 2 * points_ - branches_) {
      while (node >= points_) node = merges_[node - points_].left;
      leaves_.push_back(result_.point_labels[node]);
      return {static_cast<double>(leaves_.size()) - 0.5, 0.0};
    }
    const Merge& merge = merges_[node - points_];
    const Point left = draw(merge.left);
    const Point right = draw(merge.right);
    chart_.line(std::array{left, Point{left.x, merge.height}, Point{right.x, merge.height}, right},
                {node < 2 * points_ - result_.clusters ? category_colour(leaves_.back()) : kInk, 1.4});
    return {(left.x + right.x) / 2.0, merge.height};
  }

  const PeakAnalysis& result_;
  const std::vector<Merge>& merges_;
  int points_;
  int branches_;
  Chart chart_;
  std::vector<int> leaves_;
};

const std::vector<std::string> kPeriodLabels = {"06:00", "08:30", "12:00", "18:00",
                                                "22:30", "Mo-Fr", "Sa-Su"};

Chart feature_map(const std::vector<PeakCluster>& clusters, Timing PeakCluster::*timing,
                  const std::string& title) {
  std::vector<std::string> names;
  for (const PeakCluster& cluster : clusters)
    names.push_back(fmt::format("{} ({})", names.size() + 1, with_commas(cluster.customers)));
  Chart chart(Chart::Width::kHalf, 72 + std::max(130, 24 * static_cast<int>(names.size())),
              Axis::categories("Period from, or days of the week", kPeriodLabels),
              Axis::categories("Cluster (customers)", names, true), title, title);
  for (std::size_t cluster = 0; cluster < clusters.size(); ++cluster) {
    for (const Point& cell : evenly_spaced((clusters[cluster].*timing).rescaled, 0.0, 1.0)) {
      const auto row = static_cast<double>(cluster);
      chart.box({cell.x, row}, {cell.x + 1.0, row + 1.0},
                diverging_colour(std::log2(std::max(cell.y, 1e-3)) / 2.0), fmt::format("{:.2f}", cell.y));
    }
  }
  return chart;
}

}  // namespace

void write_peaks_report(const std::filesystem::path& folder, const PeakAnalysis& result,
                        const Json& summary) {
  Page page("Who causes peaks, and when", summary);
  page.list("findings");
  std::vector<TableRow> rows;
  for (const std::string model : {"4", "5", "6"}) {
    if (page.has("/models/" + model))
      rows.push_back({model + " parameters", page.figure("/models/" + model + "/r_squared/median", 3),
                      page.figure("/models/" + model + "/r_squared/mean", 3)});
  }
  page.table({"Model", "Median R\xC2\xB2", "Mean R\xC2\xB2"}, rows);
  add_fitted_curves(page, result);

  page.section("Clusters by timing");
  if (result.dendrogram.points() > 1)
    page.charts({DendrogramDrawing(result).draw()},
                "The highest merges of Ward's linkage. The band below them shows the clusters.");
  std::vector<PeakCluster> clusters;
  for (int cluster = 0; cluster < std::min(result.clusters, 30); ++cluster)
    clusters.push_back(result.cluster(cluster));
  page.charts({feature_map(clusters, &PeakCluster::consumption, "Consumption"),
               feature_map(clusters, &PeakCluster::peak_timing, "Peaks")},
              "The 14 features, as each cluster's mean. 1 is an even spread over the time; brown is more, "
              "and blue is less.");

  page.section("Peaks against consumption");
  page.paragraph("A straight line through the customers' shares of peaks and of consumption in each period.");
  rows.clear();
  for (std::string period : kPeakPeriodNames) {
    const std::string at = "/peak_share_by_consumption_share/" + period + "/";
    std::replace(period.begin(), period.end(), '_', ' ');
    rows.push_back({period, page.figure(at + "slope", 2), page.figure(at + "intercept", 2),
                    page.figure(at + "r_squared", 2)});
  }
  page.table({"Period", "Slope", "Intercept", "R\xC2\xB2"}, rows);
  page.write(folder);
}

}  // namespace slpforge
