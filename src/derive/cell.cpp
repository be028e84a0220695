#include "derive/cell.hpp"

#include <algorithm>

#include "cluster/fuzzy_c_means.hpp"
#include "cluster/grouping_silhouette.hpp"
#include "cluster/k_means.hpp"
#include "derive/class_profiles.hpp"
#include "derive/class_splits.hpp"
#include "derive/earned_groups.hpp"

namespace slpforge {
namespace {

Profiles compile_numbered(const TypedDays& days, const std::vector<int>& labels,
                          const Matrix<float>* centres) {
  const int groups = *std::max_element(labels.begin(), labels.end()) + 1;
  std::vector<std::string> names(groups);
  for (int group = 0; group < groups; ++group) names[group] = numbered_name('P', group, groups);
  return compile_groups(days, labels, names, centres);
}

/// Profiles of under five customers are for study, and not for publishing.
Profiles compile_merged(TypedDays& days, const Cell& cell, const Grouping& grouping) {
  const Training& training = days.training();
  if (training.recipe().min_customers < 5) return compile_numbered(days, grouping.labels, nullptr);
  return compile_numbered(days,
                          earned_groups(days.customer_means(), grouping, grouping_options(training, cell),
                                        training.annual_kwh(), training.panel().engine()),
                          nullptr);
}

/// The customers with their weights set to 1, in each day type that they have days in.
CustomerCurves counted_alike(CustomerCurves customers) {
  for (float& weight : customers.weights.values()) weight = weight > 0.0F ? 1.0F : 0.0F;
  return customers;
}

FittedCell cluster_customers(TypedDays& days, const Cell& cell) {
  const Recipe& recipe = days.training().recipe();
  const Engine& engine = days.training().panel().engine();
  const CustomerCurves customers =
      recipe.clustering.weighted ? days.customer_means() : counted_alike(days.customer_means());
  const Grouping grouping = k_means(customers, grouping_options(days.training(), cell), engine);
  FittedCell fitted{compile_numbered(days, grouping.labels, &grouping.centres), {}};
  fitted.diagnostics.distinct_patterns = cell.profiles;
  if (!recipe.indices.empty())
    fitted.diagnostics.indices[Index::kSilhouette] = grouping_silhouette(customers, grouping, engine);
  return fitted;
}

/// The others are means, which a sample estimates.
bool needs_all_rows(Index index) { return index == Index::kPartitionDensity || index == Index::kSilhouette; }

Diagnostics diagnose(TypedDays& days, const RowSets& rows, std::span<const Clustering> clusterings,
                     const Matrix<std::int16_t>& votes, const FuzzyOptions& options) {
  const std::vector<Index>& indices = days.training().recipe().indices;
  const RowSets& judged = std::any_of(indices.begin(), indices.end(), needs_all_rows) ? days.rows() : rows;
  Diagnostics diagnostics{mean_indices(validity_indices(judged, clusterings, indices, options)),
                          options.clusters, 0, days.sample() != nullptr};
  for (const Clustering& clustering : clusterings) {
    const std::span<const std::int16_t> own = votes.row(clustering.set);
    if (std::all_of(own.begin(), own.end(), [](int vote) { return vote < 0; })) continue;
    diagnostics.distinct_patterns =
        std::min(diagnostics.distinct_patterns, distinct_prototypes(clustering.prototypes));
    diagnostics.iterations = std::max(diagnostics.iterations, static_cast<int>(clustering.iterations.size()));
  }
  return diagnostics;
}

}  // namespace

FittedCell fit_cell(TypedDays& days, const Cell& cell, const Attributes& attributes) {
  const Recipe& recipe = days.training().recipe();
  if (recipe.by_classes)
    return {fit_classes(days, attributes, cell.profiles), {.distinct_patterns = cell.profiles}};
  if (recipe.assignment == Assignment::kKMeans) return cluster_customers(days, cell);

  const FuzzyOptions options = cell.options(recipe);
  check_options(options);
  // Patterns that only start the merge are good enough from a full sample.
  const RowSets* sample = recipe.assignment == Assignment::kMerge ? days.full_sample() : nullptr;
  const std::vector<Clustering> clusterings =
      sample != nullptr ? race_restarts(*sample, days.rows(), days.starts(options), options)
                        : fuzzy_c_means(days.rows(), options, days.sample());
  const Matrix<std::int16_t> votes = majority_vote(days.rows(), clusterings, options);
  std::vector<Matrix<double>> patterns = voted_patterns(days, clusterings, votes, recipe.calibrate);
  Profiles profiles =
      recipe.assignment == Assignment::kVote
          ? compile_votes(days, std::move(patterns), votes)
          : compile_merged(days, cell,
                           merge_voters(days.training(), days.customer_means(), cell, patterns, votes));
  return {std::move(profiles),
          diagnose(days, sample != nullptr ? *sample : days.rows(), clusterings, votes, options)};
}

KMeansOptions grouping_options(const Training& training, const Cell& cell) {
  const Recipe& recipe = training.recipe();
  const bool is_published = recipe.assignment == Assignment::kMerge && recipe.min_customers >= 5;
  return {.groups = cell.profiles,
          .min_customers = is_published ? least_to_publish(recipe.min_customers, training.annual_kwh())
                                        : recipe.min_customers,
          .absolute = recipe.assignment == Assignment::kMerge,
          .restarts = recipe.clustering.restarts,
          .seed = recipe.clustering.seed};
}

Grouping merge_voters(const Training& training, const CustomerCurves& customers, const Cell& cell,
                      const std::vector<Matrix<double>>& patterns, const Matrix<std::int16_t>& votes) {
  std::vector<Matrix<float>> normalised;
  for (const Matrix<double>& shares : patterns) {
    Matrix<float>& rows = normalised.emplace_back(shares.rows(), shares.columns());
    std::transform(shares.values().begin(), shares.values().end(), rows.values().begin(),
                   [&](double share) { return static_cast<float>(share / training.unit_share()); });
  }
  CustomerCurves voters = customers;
  for (int own = 0; own < voters.count(); ++own) {
    for (int type = 0; type < voters.sets(); ++type) {
      const int vote = votes(type, voters.first_customer + own);
      voters.curves(own, type) = &normalised[type](vote < 0 ? normalised[type].rows() - 1 : vote, 0);
    }
  }
  KMeansOptions options = grouping_options(training, cell);
  options.restarts = std::min(options.restarts, 3);
  const Engine& engine = training.panel().engine();
  return k_means_from(customers, k_means(voters, options, engine).labels, options, engine);
}

}  // namespace slpforge
