#include "cluster/fuzzy_c_means.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "cluster/seeding.hpp"
#include "cluster/validity.hpp"

namespace slpforge {
namespace {

/// Returns how far the prototypes moved, as a share of their size.
double move_to(Matrix<float>& prototypes, const Matrix<float>& means) {
  double moved = 0.0;
  double size = 0.0;
  for (std::size_t at = 0; at < means.values().size(); ++at) {
    float& value = prototypes.values()[at];
    if (std::isnan(means.values()[at])) continue;
    const double step = static_cast<double>(means.values()[at]) - value;
    moved += step * step;
    size += std::max(static_cast<double>(value) * value,
                     static_cast<double>(means.values()[at]) * means.values()[at]);
    value = means.values()[at];
  }
  return moved == 0.0 ? 0.0 : std::sqrt(moved / size);
}

/// Carries prototypes on in the direction in which they have been moving. Where plain iterations creep, this
/// gets to the same place in far fewer.
class Momentum {
 public:
  /// `after` has just been reached from `before` by a plain iteration.
  void push(std::span<const float> before, std::span<float> after, float share) {
    velocity_.resize(after.size(), 0.0F);
    double along = 0.0;
    for (std::size_t at = 0; at < after.size(); ++at) along += velocity_[at] * (after[at] - before[at]);
    for (std::size_t at = 0; at < after.size(); ++at) {
      // It has overshot if the iteration points back. What got no weight stays where it is.
      if (along > 0.0 && after[at] != before[at]) after[at] += share * velocity_[at];
      velocity_[at] = after[at] - before[at];
    }
  }

 private:
  std::vector<float> velocity_;
};

constexpr float kMomentum = 0.5F;
/// A part has one row in so many, if that leaves it enough.
constexpr std::int64_t kThinning = 8;
constexpr std::int64_t kLeastThinnedRows = 16'384;

std::vector<Clustering> best_of_each_set(const RowSets& rows, const RowSets& all_rows,
                                         std::vector<Clustering> restarts, const FuzzyOptions& options) {
  if (options.restarts == 1) return restarts;
  std::vector<double> merit;
  if (options.select_by) {
    const Index index = *options.select_by;
    // The silhouette draws its own sample.
    for (const IndexValues& values :
         validity_indices(index == Index::kSilhouette ? all_rows : rows, restarts, {index}, options)) {
      merit.push_back(values.merit(index));
    }
  } else {
    for (const FuzzySums& sums : fuzzy_pass(rows, PackedProblems(rows, restarts, options)))
      merit.push_back(-sums.objective);
  }
  std::vector<Clustering> best;
  for (auto first = merit.begin(); first != merit.end(); first += options.restarts) {
    best.push_back(std::move(restarts[std::max_element(first, first + options.restarts) - merit.begin()]));
  }
  return best;
}

/// Leaves the `kept` restarts of each set that had the least objective in their last iteration.
void keep_leaders(std::vector<Clustering>& restarts, int each, int kept) {
  std::vector<Clustering> leaders;
  for (auto first = restarts.begin(); first != restarts.end(); first += each) {
    std::stable_sort(first, first + each, [](const Clustering& a, const Clustering& b) {
      return a.iterations.back().objective < b.iterations.back().objective;
    });
    std::move(first, first + kept, std::back_inserter(leaders));
  }
  restarts = std::move(leaders);
}

FuzzyOptions for_at_most(int iterations, FuzzyOptions options) {
  options.max_iterations = std::min(options.max_iterations, iterations);
  return options;
}

/// Leaves the finalists, and the options with which they go on.
void run_heats(const RowSets& sample, std::vector<Clustering>& starts, FuzzyOptions& options) {
  constexpr int kFinalists = 3;
  constexpr int kHeat = 3;
  // The objective says nothing of who leads by another index.
  while (options.restarts > kFinalists && options.max_iterations > kHeat && !options.select_by) {
    iterate(sample, starts, for_at_most(kHeat, options));
    options.max_iterations -= kHeat;
    const int before = std::exchange(options.restarts, std::max(kFinalists, options.restarts / 4));
    keep_leaders(starts, before, options.restarts);
  }
  options.momentum = kMomentum;
}

/// Prototypes creep for many iterations, and can do most of that on a part of the rows. The final is held
/// there too, as the sample is too small to tell good restarts apart.
std::vector<Clustering> race_on_growing_parts(const RowSets& sample, const RowSets& rows,
                                              std::vector<Clustering> starts, const FuzzyOptions& options) {
  constexpr int kFinal = 3;
  // What is left to mend on all rows is the noise of a sample.
  constexpr int kLastIterations = 3;
  FuzzyOptions raced = options;
  run_heats(sample, starts, raced);
  iterate(sample, starts, raced);
  raced.max_iterations = options.max_iterations;
  for (const std::int64_t share : {kThinning * kThinning, kThinning}) {
    if (rows.largest_set() / share < kLeastThinnedRows) continue;
    const RowSets part = rows.thinned(rows.largest_set() / share, options.seed + 1);
    if (raced.restarts > 1) {
      iterate(part, starts, for_at_most(kFinal - 1, raced));
      starts = best_of_each_set(part, rows, std::move(starts), raced);
      raced.restarts = 1;
    }
    iterate(part, starts, raced);
  }
  iterate(rows, starts, for_at_most(kLastIterations, raced));
  return starts;
}

}  // namespace

bool represents_every_set(const RowSets& sample) {
  const std::vector<FuzzySums> means = set_means(sample, false);
  for (int day = 0; day < std::ssize(sample.layers()); ++day) {
    const std::span<const double> rows = means[sample.set_of_day(day)].weights.values();
    if (*std::max_element(rows.begin(), rows.end()) < kLanes) return false;
  }
  return true;
}

void check_options(const FuzzyOptions& options) {
  if (options.clusters < 1 || options.clusters > kMostClusters) {
    refuse("{} clusters or profiles are asked for. Ask for 1 to {}.", options.clusters, kMostClusters);
  }
  if (options.fuzzifier < 1.0 || options.fuzzifier > 8.0) {
    refuse("`fuzzifier` is {}. Give auto, or a number above 1 and up to 8.", options.fuzzifier);
  }
  if (options.distance.scale < 1e-12F || options.distance.scale > 1e12F) {
    refuse("`scale` is {}. Give a number above 0, such as 0.25.", options.distance.scale);
  }
  if (options.restarts < 1 || options.restarts > 1000)
    refuse("`restarts` is {}. Give 1 to 1000.", options.restarts);
  if (options.max_iterations < 1) refuse("`max_iterations` is {}. Give 1 or more.", options.max_iterations);
  if (options.tolerance < 0.0) refuse("`tolerance` is {}. Give 0 or more.", options.tolerance);
}

void iterate(const RowSets& rows, std::span<Clustering> clusterings, const FuzzyOptions& options) {
  std::vector<Clustering*> running;
  for (Clustering& clustering : clusterings) running.push_back(&clustering);
  std::vector<Momentum> momenta(clusterings.size());
  for (int iteration = 0; iteration < options.max_iterations && !running.empty(); ++iteration) {
    const std::vector<FuzzySums> sums = fuzzy_pass(rows, PackedProblems(rows, running, options));
    for (std::size_t index = 0; index < running.size(); ++index) {
      Clustering& clustering = *running[index];
      const Matrix<float> before = options.momentum > 0.0F ? clustering.prototypes : Matrix<float>();
      const double movement = move_to(clustering.prototypes, sums[index].means);
      clustering.iterations.push_back({sums[index].objective, movement});
      clustering.converged = movement < options.tolerance;
      // The last iteration is a plain one, so the prototypes end as means.
      if (options.momentum > 0.0F && !clustering.converged && iteration + 1 < options.max_iterations)
        momenta[&clustering - clusterings.data()].push(before.values(), clustering.prototypes.values(),
                                                       options.momentum);
    }
    std::erase_if(running, [](const Clustering* clustering) { return clustering->converged; });
  }
}

std::vector<Clustering> race_restarts(const RowSets& sample, const RowSets& rows,
                                      std::vector<Clustering> starts, FuzzyOptions options) {
  run_heats(sample, starts, options);
  iterate(sample, starts, options);
  return best_of_each_set(sample, rows, std::move(starts), options);
}

std::vector<Clustering> fuzzy_c_means(const RowSets& rows, const FuzzyOptions& options,
                                      const RowSets* sample) {
  check_options(options);
  if (sample == nullptr) {
    std::vector<Clustering> restarts = seed_prototypes(rows, options);
    iterate(rows, restarts, options);
    return best_of_each_set(rows, rows, std::move(restarts), options);
  }
  std::vector<Clustering> starts = seed_prototypes(*sample, options);
  if (rows.largest_set() / kThinning >= kLeastThinnedRows)
    return race_on_growing_parts(*sample, rows, std::move(starts), options);
  std::vector<Clustering> best = race_restarts(*sample, rows, std::move(starts), options);
  FuzzyOptions hastened = options;
  hastened.momentum = kMomentum;
  iterate(rows, best, hastened);
  return best;
}

int distinct_prototypes(const Matrix<float>& prototypes) {
  constexpr double kSame = 0.02;
  const auto coincide = [&](std::size_t a, std::size_t b) {
    double gap = 0.0;
    double size = 0.0;
    for (std::size_t slot = 0; slot < prototypes.columns(); ++slot) {
      gap += std::abs(prototypes(a, slot) - prototypes(b, slot));
      size += std::abs(prototypes(a, slot)) + std::abs(prototypes(b, slot));
    }
    return gap <= kSame * size / 2.0;
  };
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < prototypes.rows(); ++row) {
    if (std::none_of(kept.begin(), kept.end(), [&](std::size_t other) { return coincide(row, other); }))
      kept.push_back(row);
  }
  return static_cast<int>(kept.size());
}

double choose_fuzzifier(const RowSets& rows, FuzzyOptions options) {
  constexpr std::array kLadder = {2.0, 1.6, 1.4, 1.3, 1.2, 1.15, 1.1, 1.05};
  options.restarts = 1;
  options.init = Init::kKMeansPlusPlus;
  // Prototypes creep together slowly, so they get longer than usual to do it.
  options.max_iterations = 150;
  options.tolerance = 1e-4;
  const std::vector<Clustering> start = seed_prototypes(rows, options);
  const auto distinct = [&](const std::vector<Clustering>& clusterings) {
    int count = 0;
    for (const Clustering& clustering : clusterings) count += distinct_prototypes(clustering.prototypes);
    return count;
  };
  for (std::size_t rung = 0; rung + 1 < kLadder.size(); ++rung) {
    options.fuzzifier = kLadder[rung];
    std::vector<Clustering> trial = start;
    iterate(rows, trial, options);
    if (distinct(trial) >= distinct(start)) return kLadder[rung + 1];
  }
  return kLadder.back();
}

Matrix<std::int16_t> majority_vote(const RowSets& rows, std::span<const Clustering> clusterings,
                                   const FuzzyOptions& options) {
  const int customers = rows.panel().layout().customer_count();
  const PackedProblems problems(rows, clusterings, options);
  Matrix<std::int16_t> labels(rows.sets(), customers, 0);  // One too high until they are gathered.
  rows.for_each_part([&](const RowPart& part) {
    std::vector<std::int32_t> votes(part.places());
    part.rows->votes(*problems, votes);
    part.for_each_customer(customers, [&](std::size_t place, int set, int customer) {
      labels(set, customer) = static_cast<std::int16_t>(votes[place] + 1);
    });
  });
  rows.ranks().gather(labels.values());
  for (std::int16_t& label : labels.values()) --label;
  return labels;
}

}  // namespace slpforge
