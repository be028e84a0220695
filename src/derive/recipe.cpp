#include "derive/recipe.hpp"

#include "cluster/fuzzy_c_means.hpp"

namespace slpforge {
namespace {

constexpr int kMostDayTypes = 64;

}  // namespace

Recipe Recipe::preset(RecipeName name) {
  Recipe recipe;
  recipe.name = name;
  if (name == RecipeName::kStandard) return recipe;
  recipe.clustering = {.restarts = 20, .max_iterations = 100, .tolerance = 3e-3};
  recipe.starts_from_patterns = true;
  recipe.smoothing = false;
  recipe.calibrate = false;
  recipe.min_customers = 1;
  recipe.seasonal_part_years = false;
  recipe.harmonics = 1;
  if (name == RecipeName::kBock) {
    // Section 4.4.4, the thesis's best.
    recipe.day_types = {2, 4, 6, 10};
    recipe.profiles = {2, 4, 8, 16, 25};
    recipe.calendar_source = CalendarSource::kRaw;
    // Section 4.4.1.2 names no index. This one weighs compactness against separation, and is cheap.
    recipe.clustering.select_by = Index::kXieBeni;
    recipe.use_assignment(Assignment::kVote);
    return recipe;
  }
  recipe.profiles = {2, 3, 4, 6, 8};
  recipe.clustering.weighted = false;
  recipe.calendar_source = CalendarSource::kKeitsch;
  recipe.season = SeasonModel::kPolynomial4;
  recipe.use_assignment(Assignment::kKMeans);
  return recipe;
}

void Recipe::trim_profiles_to(int customers) {
  if (assignment == Assignment::kVote) return;
  const int smallest = *std::min_element(profiles.begin(), profiles.end());
  std::erase_if(profiles,
                [&](int count) { return count > smallest && 1.5 * count * min_customers > customers; });
}

void Recipe::use_assignment(Assignment how) {
  assignment = how;
  if (how == Assignment::kMerge) calibrate = true;
  if (how == Assignment::kVote) min_customers = 1;
  if (how == Assignment::kKMeans) {
    metrics = {Metric::kEuclidean};
    indices = {Index::kSilhouette};
    clustering.select_by.reset();
  }
}

void Recipe::check() const {
  if (day_types.empty() || profiles.empty() || metrics.empty() || inits.empty() || fuzzifiers.empty()) {
    refuse("The grid is empty. Give each of its lists at least one value.");
  }
  for (const Cell& cell : list_cells(*this)) {
    if (cell.day_types < 1 || cell.day_types > kMostDayTypes) {
      refuse("{} day types are asked for. Ask for 1 to {}.", cell.day_types, kMostDayTypes);
    }
    FuzzyOptions options = cell.options(*this);
    if (cell.fuzzifier == kAutoFuzzifier) options.fuzzifier = 2.0;
    check_options(options);
  }
  if (!(static_cast<float>(day_type_fuzzifier) > 1.0F && day_type_fuzzifier <= 8.0))
    refuse("`day_type_fuzzifier` is {}. Give a number above 1 and up to 8.", day_type_fuzzifier);
  if (harmonics < 1 || harmonics > 12) refuse("`harmonics` is {}. Give 1 to 12.", harmonics);
  if (min_customers < 1) refuse("`min_customers` is {}. Give 1 or more.", min_customers);
  if (portfolio_size < 0) refuse("`portfolio_size` is {}. Give 1 or more.", portfolio_size);
  if (assignment == Assignment::kVote && min_customers > 1) {
    refuse(
        "`min_customers` cannot be kept with the plain vote, which merges nobody. Use `assignment` merge, or "
        "`min_customers` 1.");
  }
  if (assignment == Assignment::kMerge && !calibrate) {
    refuse("Merged profiles are always calibrated. Use `assignment` vote with `calibrate` no.");
  }
  if (fits_cluster_curves() && assignment == Assignment::kVote) {
    refuse(
        "`dynamization` {} is fitted to each cluster of customers, and the plain vote has none. Use none, "
        "bdew or fourier.",
        name_of(season));
  }
  if (assignment != Assignment::kKMeans) return;
  const auto is_fuzzy = [](Index index) { return index != Index::kSilhouette; };
  if (metrics != std::vector{Metric::kEuclidean} || inits != std::vector{Init::kKMeansPlusPlus} ||
      fuzzifiers != std::vector{kAutoFuzzifier} || clustering.select_by ||
      std::any_of(indices.begin(), indices.end(), is_fuzzy)) {
    refuse(
        "k-means on customers is hard and Euclidean, starts from kmeans++, and has the silhouette as its "
        "only index. "
        "Drop `metric`, `init`, `fuzzifier`, `select_by` and `indices`, or use another recipe.");
  }
}

FuzzyOptions Cell::options(const Recipe& recipe) const {
  FuzzyOptions result = recipe.clustering;
  result.clusters = profiles;
  result.distance.metric = metric;
  result.init = init;
  result.fuzzifier = fuzzifier;
  return result;
}

FuzzyOptions Cell::day_type_options(const Recipe& recipe) const {
  return {.clusters = day_types,
          .fuzzifier = recipe.day_type_fuzzifier,
          .distance = options(recipe).distance,
          .init = Init::kKMeansPlusPlus,
          .restarts = 20,
          .select_by = recipe.clustering.select_by,
          .tolerance = 1e-4,
          .seed = recipe.clustering.seed};
}

std::vector<Cell> list_cells(const Recipe& recipe) {
  std::vector<Cell> cells;
  for (const Metric metric : recipe.metrics) {
    for (const int day_types :
         recipe.learns_calendar() ? recipe.day_types : std::vector{fixed_calendar(recipe).size()}) {
      for (const Init init : recipe.inits) {
        for (const double fuzzifier : recipe.fuzzifiers) {
          for (const int profiles : recipe.profiles)
            cells.push_back({day_types, profiles, metric, init, fuzzifier});
        }
      }
    }
  }
  return cells;
}

Calendar fixed_calendar(const Recipe& recipe) {
  if (recipe.calendar_source == CalendarSource::kBdew) return bdew_calendar();
  return recipe.calendar_source == CalendarSource::kKeitsch ? keitsch_calendar() : recipe.calendar;
}

}  // namespace slpforge
