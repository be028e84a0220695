#include "derive/cell.hpp"

#include <algorithm>

#include "cluster/fuzzy_c_means.hpp"
#include "cluster/grouping_silhouette.hpp"
#include "cluster/k_means.hpp"

namespace slpforge {
namespace {

Profiles compile_grouping(const TypedDays& days, const Grouping& grouping) {
  std::vector<std::string> names;
  names.reserve(grouping.groups());
  for (int group = 0; group < grouping.groups(); ++group)
    names.push_back(numbered_name('P', group, grouping.groups()));
  return compile_groups(days, grouping.labels, names, &grouping.centres);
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
  const Grouping grouping = k_means(customers, grouping_options(recipe, cell), engine);
  FittedCell fitted{compile_grouping(days, grouping), {}};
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

FittedCell fit_cell(TypedDays& days, const Cell& cell) {
  const Recipe& recipe = days.training().recipe();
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
  Profiles profiles = recipe.assignment == Assignment::kVote
                          ? compile_votes(days, std::move(patterns), votes)
                          : compile_grouping(days, merge_voters(days.training(), days.customer_means(), cell,
                                                                patterns, votes));
  return {std::move(profiles),
          diagnose(days, sample != nullptr ? *sample : days.rows(), clusterings, votes, options)};
}

KMeansOptions grouping_options(const Recipe& recipe, const Cell& cell) {
  return {.groups = cell.profiles,
          .min_customers = recipe.min_customers,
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
  KMeansOptions options = grouping_options(training.recipe(), cell);
  options.restarts = std::min(options.restarts, 3);
  const Engine& engine = training.panel().engine();
  return k_means_from(customers, k_means(voters, options, engine).labels, options, engine);
}

}  // namespace slpforge
