#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "calendar/calendar.hpp"
#include "cluster/options.hpp"
#include "model/class_rules.hpp"
#include "slpforge/derive.hpp"

namespace slpforge {

enum class RecipeName { kStandard, kBock, kKeitsch };

template <>
struct NamesOf<RecipeName> {
  static constexpr std::array kNames = {"standard", "bock", "keitsch"};
};
template <>
struct NamesOf<CalendarSource> {
  static constexpr std::array kNames = {"learn", "raw", "bdew", "keitsch", "file"};
};
template <>
struct NamesOf<SeasonModel> {
  static constexpr std::array kNames = {"none", "bdew", "fourier", "cosine", "poly4", "poly6"};
};
template <>
struct NamesOf<CurveFit> {
  static constexpr std::array kNames = {"evolution", "least-squares"};
};
template <>
struct NamesOf<Assignment> {
  static constexpr std::array kNames = {"merge", "vote", "kmeans"};
};

template <>
struct NamesOf<PartYearRule> {
  static constexpr std::array kNames = {"season", "length"};
};

/// Stands in a list of fuzzifiers for one chosen from the data.
inline constexpr double kAutoFuzzifier = 0.0;

/// The choices of the one pipeline. The defaults are the standard recipe.
struct Recipe {
  RecipeName name = RecipeName::kStandard;

  // The grid is every combination of these five.
  /// Counts only where the calendar is learned.
  std::vector<int> day_types = {16, 20, 24};
  /// At most this many profiles or, with the plain vote, this many patterns in each day type.
  std::vector<int> profiles = {2, 4, 8, 12, 20};
  std::vector<Metric> metrics = {Metric::kManhattan};
  std::vector<Init> inits = {Init::kKMeansPlusPlus};
  std::vector<double> fuzzifiers = {kAutoFuzzifier};

  /// The other settings of each clustering. Its seed is that of the whole run.
  /// Patterns that only start the merge need not converge far.
  FuzzyOptions clustering = {.max_iterations = 30, .tolerance = 1e-2};
  /// Run every restart on every row. Otherwise they run on a sample, and only the best goes on to all rows.
  bool exact = false;
  /// Reported for each cell.
  std::vector<Index> indices = {Index::kNormalisedPartitionCoefficient, Index::kXieBeni, Index::kUniqueness};

  CalendarSource calendar_source = CalendarSource::kLearn;
  Calendar calendar;  ///< For CalendarSource::kFile.
  /// For CalendarSource::kRaw. Day curves lie close together, and a softer partition would merge them.
  double day_type_fuzzifier = 1.2;

  SeasonModel season = SeasonModel::kFourier;
  int harmonics = 6;
  CurveFit curve_fit = CurveFit::kEvolution;

  Assignment assignment = Assignment::kMerge;
  /// Whether merging starts from votes for fuzzy patterns, and not from the customers' mean days. On real
  /// data that takes far longer, and the errors are the same.
  bool starts_from_patterns = false;
  /// The profiles are classes by rules, and nothing is clustered.
  bool by_classes = false;
  /// Those rules, if they are given and not learned.
  ClassRules classes;
  /// Replace each pattern by the consumption-weighted mean of all days of the customers who got it. A vote
  /// gives a customer its most frequent day, which is not its mean day, so without this the sum is biased.
  bool calibrate = true;
  /// Make calibrated profiles those of a typical year at normal weather (smoothing.hpp).
  bool smoothing = true;
  /// A profile of one household would publish that household. The plain vote cannot keep to this.
  int min_customers = 5;
  /// Extend a part year by the mean profile's share of the year. Otherwise by its length (equation 4.24).
  bool seasonal_part_years = true;
  /// The same for scoring. It is not part of a preset, so that all recipes are scored alike.
  bool scores_part_years_by_season = true;
  /// Customers in each group of the portfolio error. 0 is a tenth of them, up to 25.
  int portfolio_size = 0;

  static Recipe preset(RecipeName name);
  /// Drops the counts of profiles at which most groups would have to be filled up to `min_customers`, and so
  /// would
  /// not be groups of like customers. The smallest count stays.
  void trim_profiles_to(int customers);
  /// Sets the assignment, and the defaults that go with it.
  void use_assignment(Assignment how);
  /// Refuses values, and combinations, that make no sense.
  void check() const;
  /// Whether days are clustered.
  [[nodiscard]] bool uses_patterns() const {
    return !by_classes &&
           (assignment == Assignment::kVote || (assignment == Assignment::kMerge && starts_from_patterns));
  }
  [[nodiscard]] bool learns_calendar() const {
    return calendar_source == CalendarSource::kLearn || calendar_source == CalendarSource::kRaw;
  }
  /// Readings hold one year's weather, which more than three harmonics would follow.
  [[nodiscard]] int harmonics_of_readings() const { return smoothing ? std::min(harmonics, 3) : harmonics; }
  /// Other profiles hold the weather of their training, so a correction would count it twice.
  [[nodiscard]] bool can_use_weather() const {
    return smoothing && calibrate && assignment != Assignment::kVote && !fits_cluster_curves();
  }
  /// Whether customers that the model has not seen can get a class.
  [[nodiscard]] bool can_have_classes() const {
    return assignment == Assignment::kMerge && !fits_cluster_curves();
  }
  [[nodiscard]] bool fits_cluster_curves() const { return season >= SeasonModel::kCosine; }
};

/// One point of the grid.
struct Cell {
  int day_types = 0;
  int profiles = 0;
  Metric metric = Metric::kManhattan;
  Init init = Init::kKMeansPlusPlus;
  double fuzzifier = kAutoFuzzifier;

  /// The recipe's clustering, with this cell's settings.
  [[nodiscard]] FuzzyOptions options(const Recipe& recipe) const;
  /// That of the mean days. In each experiment of Bock 2019, 4.4, it has the distance of the patterns, and
  /// starts from k-means++ even where they do not.
  [[nodiscard]] FuzzyOptions day_type_options(const Recipe& recipe) const;
};

/// Cells that share a calendar stand together.
std::vector<Cell> list_cells(const Recipe& recipe);

/// The calendar of a recipe that does not learn one.
Calendar fixed_calendar(const Recipe& recipe);

}  // namespace slpforge
