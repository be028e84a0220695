#include "customers/target_folder.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/csv_writer.hpp"
#include "customers/information.hpp"
#include "customers/summary_head.hpp"
#include "sample/left_out_file.hpp"

namespace slpforge {
namespace {

void write_habits(CsvWriter& file, const GroupAnalysis& analysis, int customer) {
  const Habits& habits = analysis.habits[customer];
  std::vector<std::string> clusters;
  for (const int cluster : habits.main_clusters) {
    if (cluster > 0) clusters.push_back(std::to_string(cluster));
  }
  file.number(habits.entropy, 7)
      .integer(analysis.ranks[customer])
      .text(name_of(analysis.group))
      .integer(habits.days)
      .text(join(clusters, " "));
  file.number(habits.main_share, 6).number(habits.daily_kwh, 6).number(habits.peak_share(), 6).end_row();
}

/// With `once`, a customer has the line of its first group only.
void write_habits_table(const std::filesystem::path& path, const Layout& layout, const Targeting& result,
                        bool once) {
  CsvWriter file(path, {"customer", "entropy", "rank", "day_group", "days", "main_clusters",
                        "main_cluster_share", "daily_kwh", "peak_share"});
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    for (const GroupAnalysis& analysis : result.groups) {
      if (analysis.habits[customer].days == 0) continue;
      write_habits(file.text(layout.customers[customer]), analysis, customer);
      if (once) break;
    }
  }
  file.finish();
}

void write_candidates(const std::filesystem::path& folder, const Layout& layout, const Targeting& result) {
  CsvWriter file(folder / "candidates.csv",
                 {"programme", "rank", "customer", "score", "entropy", "peak_share", "peak_kwh"});
  std::map<Programme, int> ranks;
  for (const Candidate& one : result.candidates) {
    const Habits& habits = result.groups[0].habits[one.customer];
    file.text(name_of(one.programme)).integer(++ranks[one.programme]).text(layout.customers[one.customer]);
    file.number(one.score, 6)
        .number(habits.entropy, 7)
        .number(habits.peak_share(), 6)
        .number(habits.peak_kwh, 6)
        .end_row();
  }
  file.finish();
}

void write_word_clusters(const std::filesystem::path& folder, const Layout& layout, const Targeting& result) {
  CsvWriter words(folder / "words.csv", {"day_group", "word", "days", "cluster"});
  CsvWriter clusters(folder / "clusters.csv",
                     {"day_group", "cluster", "days", "start", "share_of_daily_peak"});
  CsvWriter indices(folder / "indices.csv", {"day_group", "clusters", "davies_bouldin", "mia"});
  for (const GroupAnalysis& analysis : result.groups) {
    const std::string group = name_of(analysis.group);
    for (std::size_t word = 0; word < analysis.words.words.size(); ++word)
      words.text(group)
          .text(analysis.alphabet.spell(analysis.words.words[word]))
          .number(analysis.words.days[word], 12)
          .integer(analysis.clusters.labels[word] + 1)
          .end_row();
    for (int cluster = 0; cluster < analysis.clusters.clusters; ++cluster) {
      for (int slot = 0; slot < layout.clock.slots; ++slot) {
        clusters.text(group).integer(cluster + 1).number(analysis.clusters.days[cluster], 12);
        clusters.text(format_time(slot * layout.clock.slot_minutes()))
            .number(analysis.mean_days(cluster, slot), 5)
            .end_row();
      }
    }
    for (const CutIndices& cut : analysis.clusters.indices)
      indices.text(group).integer(cut.clusters).number(cut.davies_bouldin, 6).number(cut.mia, 6).end_row();
  }
  words.finish();
  clusters.finish();
  indices.finish();
}

Json summarise(const GroupAnalysis& analysis) {
  Json periods = Json::array();
  for (const DayPeriod& period : analysis.alphabet.periods()) periods.push_back(period.text());
  Json cophenetic = Json::object();
  for (const auto& [linkage, correlation] : analysis.clusters.cophenetic)
    cophenetic[name_of(linkage)] = correlation ? Json(*correlation) : Json();
  const std::vector<double> entropies = analysis.ranked_entropies();
  const std::vector<double>& edges = analysis.alphabet.edges();
  return {{"customer_days",
           std::llround(std::accumulate(analysis.words.days.begin(), analysis.words.days.end(), 0.0))},
          {"periods", periods},
          {"breakpoints", std::vector(edges.begin() + 1, edges.end() - 1)},
          {"distinct_words", analysis.words.words.size()},
          {"representative_words",
           analysis.clusters.representatives > 0 ? Json(analysis.clusters.representatives) : Json()},
          {"clusters", analysis.clusters.clusters},
          {"cophenetic_correlation", cophenetic},
          {"ranked_customers", entropies.size()},
          {"least_days", analysis.least_days},
          {"entropy",
           {{"least", quantile_of(entropies, 0.0)},
            {"median", quantile_of(entropies, 0.5)},
            {"greatest", quantile_of(entropies, 1.0)}}}};
}

Json summarise(const Targeting& result, const Layout& layout, const TargetOptions& options) {
  const auto candidates = [&](Programme programme) {
    return std::count_if(result.candidates.begin(), result.candidates.end(),
                         [&](const Candidate& one) { return one.programme == programme; });
  };
  const GroupAnalysis& first = result.groups[0];
  const std::vector<double> entropies = first.ranked_entropies();
  const auto used = layout.customer_count() - std::ssize(result.left_out);
  std::vector<std::string> findings = {
      fmt::format("The {}s of {} fall into {} of {}.", name_of(first.group), counted(used, "customer"),
                  counted(first.clusters.clusters, "cluster"),
                  counted(std::ssize(first.words.words), "distinct word")),
      fmt::format("Entropy runs from {:.2f} for the steadiest customer to {:.2f}, with a median of {:.2f}.",
                  quantile_of(entropies, 0.0), quantile_of(entropies, 1.0), quantile_of(entropies, 0.5)),
      fmt::format("With the peak at {}, {} suit prices and {} suit incentives.", result.peak_window.text(),
                  candidates(Programme::kPrice), candidates(Programme::kIncentive))};
  Json groups = Json::object();
  for (const GroupAnalysis& analysis : result.groups) {
    groups[name_of(analysis.group)] = summarise(analysis);
    if (analysis.clusters.representatives == 0) continue;
    findings.push_back(
        fmt::format("The {} of the {}s are over --max-words, so k-means first reduced them to {}.",
                    counted(std::ssize(analysis.words.words), "word"), name_of(analysis.group),
                    analysis.clusters.representatives));
  }
  Json summary = summary_head(layout, std::move(findings), std::ssize(result.left_out));
  summary.update(Json{{"low_days", result.low_days},
                      {"peak_window", result.peak_window.text()},
                      {"candidates",
                       {{name_of(Programme::kPrice), candidates(Programme::kPrice)},
                        {name_of(Programme::kIncentive), candidates(Programme::kIncentive)}}},
                      {"day_groups", groups},
                      {"options",
                       {{"symbols", options.symbols},
                        {"clusters", options.words.clusters},
                        {"linkage", name_of(options.words.linkage)},
                        {"min_daily_kwh", options.min_daily_kwh},
                        {"drop_low", name_of(options.low_days)},
                        {"min_days", options.min_days},
                        {"max_words", options.words.most_words},
                        {"seed", options.words.seed}}}});
  return summary;
}

}  // namespace

const std::vector<std::string>& target_entries() {
  static const std::vector<std::string> kEntries = {"customers.csv", "day_groups.csv", "candidates.csv",
                                                    "words.csv",     "clusters.csv",   "indices.csv",
                                                    "left_out.csv",  "summary.json",   "report.html"};
  return kEntries;
}

Json write_target_folder(const std::filesystem::path& folder, const Layout& layout, const Targeting& result,
                         const TargetOptions& options, const Json& more) {
  write_habits_table(folder / "customers.csv", layout, result, true);
  write_habits_table(folder / "day_groups.csv", layout, result, false);
  write_candidates(folder, layout, result);
  write_word_clusters(folder, layout, result);
  write_left_out(folder, layout.customers, result.left_out);
  Json summary = summarise(result, layout, options);
  summary.update(more);
  write_text(folder / "summary.json", to_text(summary));
  return summary;
}

}  // namespace slpforge
