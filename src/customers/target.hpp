// Which customers suit which demand-response programme (Rajabi et al.).
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "customers/word_clusters.hpp"
#include "engine/panel.hpp"
#include "slpforge/target.hpp"

namespace slpforge {

enum class DayGroup { kWeekday, kWeekend };
inline constexpr std::array kDayGroups = {DayGroup::kWeekday, DayGroup::kWeekend};

enum class Programme {
  kPrice,      ///< For steady customers who use much at the system's peak.
  kIncentive,  ///< For variable customers.
};

template <>
struct NamesOf<DayGroup> {
  static constexpr std::array kNames = {"weekday", "weekend"};
};
template <>
struct NamesOf<LowDays> {
  static constexpr std::array kNames = {"day", "customer"};
};
template <>
struct NamesOf<Programme> {
  static constexpr std::array kNames = {"price-based", "incentive-based"};
};

/// Table 4.
std::vector<DayPeriod> paper_periods(DayGroup group);

struct TargetOptions {
  /// For each group. Empty ones are proposed from the mean day.
  std::array<std::vector<DayPeriod>, 2> periods = {paper_periods(DayGroup::kWeekday),
                                                   paper_periods(DayGroup::kWeekend)};
  int symbols = 7;
  /// A day with less is one of low consumption.
  double min_daily_kwh = 3.0;
  LowDays low_days = LowDays::kDropDay;
  /// By default the three hours in which all customers together use most on weekdays.
  std::optional<DayPeriod> peak_window;
  /// Few days cannot have a high entropy. A customer with fewer ranks last, and is no candidate.
  int min_days = 20;
  WordOptions words;

  /// Refuses values that make no sense.
  void check() const;
};

/// A customer on the days of one group. Ranks gather it, so it has no padding.
struct Habits {
  int days = 0;
  /// The three with most of its days, counted from 1. 0 where there are fewer.
  std::array<int, 3> main_clusters{};
  double main_share = 0.0;  ///< Of its days in the first.
  double entropy = 0.0;     ///< To the base 10.
  double daily_kwh = 0.0;
  double peak_kwh = 0.0;  ///< A day, in the peak window.

  [[nodiscard]] double peak_share() const { return daily_kwh > 0.0 ? peak_kwh / daily_kwh : 0.0; }
};

struct GroupAnalysis {
  DayGroup group;
  Alphabet alphabet;
  WordCounts words;
  WordClusters clusters;
  Matrix<double> mean_days;  ///< [cluster][slot], scaled.
  std::vector<Habits> habits;
  /// For each customer, from 1 for the steadiest. 0 for one with no days.
  std::vector<int> ranks;
  /// What it takes to be ranked by entropy: `min_days`, or half of the days that any customer has.
  int least_days = 0;

  /// Of the customers with that many. There is at least one.
  [[nodiscard]] std::vector<double> ranked_entropies() const;
};

struct Candidate {
  Programme programme;
  int customer = 0;
  double score = 0.0;
};

struct Targeting {
  /// Those that have a usable day, weekdays first. Candidates are judged on the first.
  std::vector<GroupAnalysis> groups;
  DayPeriod peak_window;
  /// By programme, the best first.
  std::vector<Candidate> candidates;
  /// Customers and reasons.
  std::vector<std::pair<int, std::string>> left_out;
  std::int64_t low_days = 0;
};

/// Every rank gets the result. Weekdays that are holidays are in neither group. Refuses readings with no
/// usable day.
Targeting target(const Panel& panel, const TargetOptions& options);

}  // namespace slpforge
