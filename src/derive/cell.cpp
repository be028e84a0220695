#include "derive/cell.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "cluster/grouping_indices.hpp"
#include "cluster/k_means.hpp"
#include "derive/class_profiles.hpp"
#include "derive/class_splits.hpp"
#include "derive/earned_groups.hpp"

namespace slpforge {
namespace {

/// Among thousands of customers a few go on moving for long, and change no profile.
constexpr double kSettled = 1e-3;

/// Customers in groups, whose profiles are yet to be made.
struct GroupedCell {
  NamedGroups groups;
  Diagnostics diagnostics;
};

NamedGroups numbered(std::vector<int> labels) {
  const int groups = *std::max_element(labels.begin(), labels.end()) + 1;
  std::vector<std::string> names(groups);
  for (int group = 0; group < groups; ++group) names[group] = numbered_name('P', group, groups);
  return {std::move(labels), std::move(names)};
}

/// Profiles of under five customers are for study, and not for publishing.
Grouping fit_to_publish(TypedDays& days, const Cell& cell, Grouping grouping) {
  const Training& training = days.training();
  if (training.recipe().min_customers < 5) return grouping;
  return earned_groups(days.customer_means(), std::move(grouping), grouping_options(training, cell),
                       training.annual_kwh(), training.panel().engine());
}

GroupedCell cluster_customers(TypedDays& days, const Cell& cell) {
  const Recipe& recipe = days.training().recipe();
  const Engine& engine = days.training().panel().engine();
  CustomerCurves customers = days.customer_means();
  if (!recipe.clustering.weighted) {
    for (float& weight : customers.weights) weight = weight > 0.0F ? 1.0F : 0.0F;
  }
  const Grouping grouping = k_means(customers, grouping_options(days.training(), cell), engine);
  GroupedCell grouped{
      numbered(grouping.labels),
      {grouping_indices(customers, grouping, recipe.indices, false, engine.ranks), cell.profiles}};
  grouped.groups.centres = grouping.centres;
  return grouped;
}

GroupedCell merge_mean_days(TypedDays& days, const Cell& cell) {
  const Training& training = days.training();
  const Engine& engine = training.panel().engine();
  const KMeansOptions options = grouping_options(training, cell);
  const CustomerCurves* sample = days.sampled_means();
  Grouping grouping =
      fit_to_publish(days, cell,
                     sample != nullptr ? k_means_by_sample(days.customer_means(), *sample, options, engine)
                                       : k_means(days.customer_means(), options, engine));
  GroupedCell grouped{numbered(grouping.labels), {{}, cell.profiles, grouping.iterations, sample != nullptr}};
  // The indices are means, which the sample estimates.
  if (sample != nullptr) {
    grouping.labels.clear();
    for (const int customer : training.sampled_customers())
      grouping.labels.push_back(grouped.groups.labels[customer]);
  }
  Alone alone;
  grouped.diagnostics.indices =
      grouping_indices(sample != nullptr ? *sample : days.customer_means(), grouping,
                       training.recipe().indices, true, sample != nullptr ? alone : engine.ranks);
  return grouped;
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

FittedCell fit_by_patterns(TypedDays& days, const Cell& cell) {
  const Recipe& recipe = days.training().recipe();
  const FuzzyOptions options = cell.options(recipe);
  check_options(options);
  // Patterns that only start the merge are good enough from a full sample.
  const RowSets* sample = recipe.assignment == Assignment::kMerge ? days.full_sample() : nullptr;
  const std::vector<Clustering> clusterings =
      sample != nullptr ? race_restarts(*sample, days.rows(), days.starts(options), options)
                        : fuzzy_c_means(days.rows(), options, days.sample());
  const Matrix<std::int16_t> votes = majority_vote(days.rows(), clusterings, options);
  std::vector<Matrix<double>> patterns = voted_patterns(days, clusterings, votes, recipe.calibrate);
  const Diagnostics diagnostics =
      diagnose(days, sample != nullptr ? *sample : days.rows(), clusterings, votes, options);
  if (recipe.assignment == Assignment::kVote)
    return {compile_votes(days, std::move(patterns), votes), diagnostics};
  Grouping merged = merge_voters(days.training(), days.customer_means(), cell, patterns, votes);
  return {compile_groups(days, numbered(fit_to_publish(days, cell, std::move(merged)).labels)), diagnostics};
}

/// The customers, each with the patterns that it voted for.
CustomerCurves voters_of(const Training& training, const CustomerCurves& customers,
                         const std::vector<Matrix<double>>& patterns, const Matrix<std::int16_t>& votes) {
  TileMemory tiles(customers.places() * customers.slots);
  for_each_in_parallel(customers.places() / kLanes, [&](std::size_t tile) {
    const std::size_t type = tile % customers.sets;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::size_t customer = customers.first_customer + tile / customers.sets * kLanes + lane;
      const int vote = customer < votes.columns() ? votes(type, customer) : -1;
      const std::span<const double> shares = patterns[type].row(vote < 0 ? patterns[type].rows() - 1 : vote);
      for (std::size_t slot = 0; slot < shares.size(); ++slot)
        tiles.values()[(tile * shares.size() + slot) * kLanes + lane] =
            static_cast<float>(shares[slot] / training.unit_share());
    }
  });
  return {customers, std::move(tiles), customers.weights, training.panel().engine().backend};
}

}  // namespace

std::vector<FittedCell> fit_cells(TypedDays& days, std::span<const Cell> cells,
                                  const Attributes& attributes) {
  const Recipe& recipe = days.training().recipe();
  std::vector<FittedCell> fitted;
  std::vector<NamedGroups> groupings;
  for (const Cell& cell : cells) {
    if (recipe.by_classes) {
      fitted.push_back({fit_classes(days, attributes, cell.profiles), {.distinct_patterns = cell.profiles}});
    } else if (recipe.uses_patterns()) {
      fitted.push_back(fit_by_patterns(days, cell));
    } else {
      GroupedCell grouped = recipe.assignment == Assignment::kKMeans ? cluster_customers(days, cell)
                                                                     : merge_mean_days(days, cell);
      groupings.push_back(std::move(grouped.groups));
      fitted.push_back({{}, grouped.diagnostics});
    }
  }
  if (groupings.empty()) return fitted;
  std::vector<Profiles> profiles = compile_groups(days, groupings);
  for (std::size_t index = 0; index < fitted.size(); ++index)
    fitted[index].profiles = std::move(profiles[index]);
  return fitted;
}

KMeansOptions grouping_options(const Training& training, const Cell& cell) {
  const Recipe& recipe = training.recipe();
  const bool is_published = recipe.assignment == Assignment::kMerge && recipe.min_customers >= 5;
  return {.groups = cell.profiles,
          .min_customers = is_published ? least_to_publish(recipe.min_customers, training.annual_kwh())
                                        : recipe.min_customers,
          .absolute = recipe.assignment == Assignment::kMerge,
          .restarts = recipe.clustering.restarts,
          .draws = recipe.assignment == Assignment::kMerge ? 4 : 1,
          .tolerance = training.sampled_customers().empty() ? 0.0 : kSettled,
          .seed = recipe.clustering.seed};
}

Grouping merge_voters(const Training& training, const CustomerCurves& customers, const Cell& cell,
                      const std::vector<Matrix<double>>& patterns, const Matrix<std::int16_t>& votes) {
  const CustomerCurves voters = voters_of(training, customers, patterns, votes);
  KMeansOptions options = grouping_options(training, cell);
  options.restarts = std::min(options.restarts, 3);
  const Engine& engine = training.panel().engine();
  const std::vector<int>& sampled = training.sampled_customers();
  const Grouping alike =
      sampled.empty() ? k_means(voters, options, engine)
                      : k_means_by_sample(voters, voters.sample(sampled, engine.ranks), options, engine);
  return k_means_from(customers, alike.labels, options, engine);
}

}  // namespace slpforge
