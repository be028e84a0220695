#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "report/page.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

void add_word_clusters(Page& page, const GroupAnalysis& analysis) {
  const std::vector<double>& days = analysis.clusters.days;
  const double all_days = std::accumulate(days.begin(), days.end(), 0.0);
  const double step = 24.0 / static_cast<double>(analysis.mean_days.columns());
  const std::size_t shown = std::min<std::size_t>(days.size(), 12);
  std::vector<double> percent = {100.0};
  for (const double share : analysis.mean_days.values().first(shown * analysis.mean_days.columns()))
    percent.push_back(100.0 * share);
  const Axis y = Axis::from_zero("% of the day's peak", percent, 2);
  std::vector<Chart> charts;
  for (std::size_t cluster = 0; cluster < shown; ++cluster) {
    const std::string title =
        fmt::format("Cluster {}: {:.1f} % of days", cluster + 1, 100.0 * days[cluster] / all_days);
    Chart& chart = charts.emplace_back(Chart::Width::kThird, 180, Axis::hours(), y, title, title);
    for (const DayPeriod& period : analysis.alphabet.periods())
      chart.line(std::array{Point{period.from / 60.0, y.low}, Point{period.from / 60.0, y.high}},
                 {kOrange, 1.0, true});
    chart.line(evenly_spaced(std::span(percent).subspan(1 + cluster * analysis.mean_days.columns(),
                                                        analysis.mean_days.columns()),
                             step / 2.0, step),
               {kBlue});
  }
  page.charts(charts,
              fmt::format("The {} largest of {}.", shown, counted(analysis.clusters.clusters, "cluster")),
              {{"Mean day", {kBlue}}, {"Start of a period", {kOrange, 1.0, true}}});
}

Chart index_chart(const WordClusters& clusters, const std::string& name,
                  const std::function<double(const CutIndices&)>& of) {
  std::vector<Point> points;
  std::vector<double> values;
  for (const CutIndices& cut : clusters.indices) {
    values.push_back(of(cut));
    points.push_back({1.0 * cut.clusters, values.back()});
  }
  const Axis y = Axis::from_zero(name, values, 4);
  Chart chart(Chart::Width::kThird, 240, Axis::around("Clusters", 0.0, std::max(points.back().x, 4.0), 4), y,
              name + " by the number of clusters", name + ", less is better");
  chart.line(std::array{Point{1.0 * clusters.clusters, y.low}, Point{1.0 * clusters.clusters, y.high}},
             {kVermilion, 1.2, true});
  chart.line(points, {kBlue});
  if (points.size() <= 40) chart.dots(points, kBlue);
  return chart;
}

}  // namespace

void write_target_report(const std::filesystem::path& folder, const Layout& layout, const Targeting& result,
                         const Json& summary) {
  Page page("Candidates for demand response", summary);
  page.list("findings");
  std::vector<TableRow> rows;
  for (const GroupAnalysis& analysis : result.groups) {
    const std::string at = "/day_groups/" + name_of(analysis.group) + "/";
    TableRow& row = rows.emplace_back(TableRow{name_of(analysis.group), page.figure(at + "customer_days"),
                                               page.figure(at + "distinct_words"),
                                               page.figure(at + "entropy/median", 2)});
    for (const std::string& linkage : all_names<Linkage>())
      row.push_back(page.figure(at + "cophenetic_correlation/" + linkage, 3));
  }
  page.table({"Days", "Customer-days", "Words", "Median entropy", "Cophenetic correlation: average", "single",
              "complete", "Ward"},
             rows);

  for (const GroupAnalysis& analysis : result.groups) {
    page.section(analysis.group == DayGroup::kWeekday ? "Weekdays" : "Weekends");
    add_word_clusters(page, analysis);
    page.charts({index_chart(analysis.clusters, "Davies-Bouldin",
                             [](const CutIndices& cut) { return cut.davies_bouldin.value_or(kMissing); }),
                 index_chart(analysis.clusters, "MIA", [](const CutIndices& cut) { return cut.mia; }),
                 histogram(Chart::Width::kThird, analysis.ranked_entropies(), "Entropy (base 10)",
                           "Customers", "Entropy, 0 is steadiest")},
                "The indices have no unit, and the dashed line marks the number of clusters that is used. "
                "Entropy is high where a customer's days spread over many clusters.");
  }

  page.section("The best candidates");
  page.paragraph(
      "Steady customers who use much at the peak suit prices. Variable ones suit incentives. candidates.csv "
      "has all of them.");
  rows.clear();
  std::map<Programme, int> ranks;
  for (const Candidate& one : result.candidates) {
    const Habits& habits = result.groups[0].habits[one.customer];
    if (++ranks[one.programme] <= 7)
      rows.push_back({name_of(one.programme), layout.customers[one.customer], with_commas(habits.entropy, 2),
                      with_commas(100.0 * habits.peak_share(), 1), with_commas(habits.peak_kwh, 2)});
  }
  page.table({"Programme", "Customer", "Entropy", "Share in the peak (%)", "In the peak (kWh a day)"}, rows,
             2);
  page.write(folder);
}

}  // namespace slpforge
