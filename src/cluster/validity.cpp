#include "cluster/validity.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "cluster/covariance.hpp"
#include "engine/exact_sums.hpp"
#include "kernels/reference/formulas.hpp"

namespace slpforge {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

double squared_gap(std::span<const float> a, std::span<const float> b) {
  double sum = 0.0;
  for (std::size_t slot = 0; slot < a.size(); ++slot) {
    const double gap = static_cast<double>(a[slot]) - b[slot];
    if (!std::isnan(gap)) sum += gap * gap;
  }
  return sum;
}

double least_separation(const Matrix<float>& prototypes) {
  double least = kInfinity;
  for (std::size_t a = 0; a < prototypes.rows(); ++a) {
    for (std::size_t b = 0; b < a; ++b)
      least = std::min(least, squared_gap(prototypes.row(a), prototypes.row(b)));
  }
  return least;
}

/// Sets the indices that one pass gives, and returns each cluster's sum of u^m.
Matrix<double> add_partition_indices(const RowSets& rows, std::span<const Clustering> clusterings,
                                     const FuzzyOptions& options, std::span<IndexValues> result) {
  const PackedProblems problems(rows, clusterings, options);
  const std::size_t terms = kernels::kPartitionTerms + problems->clusters;
  ExactSums sums(clusterings.size() * terms);
  rows.for_each_part([&](const RowPart& part) { part.rows->partition_sums(*problems, sums.limbs()); });
  sums.all_reduce(rows.ranks());

  const double clusters = problems->clusters;
  Matrix<double> masses(clusterings.size(), problems->clusters);
  for (std::size_t index = 0; index < clusterings.size(); ++index) {
    const auto sum = [&](std::size_t term) { return sums[index * terms + term]; };
    const double count = sum(kernels::kRowCount);
    if (count == 0.0) continue;
    for (std::size_t c = 0; c < masses.columns(); ++c) masses(index, c) = sum(kernels::kPartitionTerms + c);
    IndexValues& values = result[index];
    const double coefficient = sum(kernels::kSquaredMemberships) / count;
    values[Index::kPartitionCoefficient] = coefficient;
    if (clusters < 2) continue;
    values[Index::kNormalisedPartitionCoefficient] = 1.0 - clusters / (clusters - 1.0) * (1.0 - coefficient);
    values[Index::kUniqueness] = sum(kernels::kUniqueness) / count;
    values[Index::kXieBeni] =
        sum(kernels::kCompactness) / count / least_separation(clusterings[index].prototypes);
  }
  return masses;
}

/// One clustering at a time, as the covariances of many would take too much memory.
void add_covariance_indices(const RowSets& rows, const Clustering& clustering, std::span<const float> mean,
                            std::span<const double> masses, bool with_density, const FuzzyOptions& options,
                            IndexValues& values) {
  const PackedProblems problem(rows, std::span(&clustering, 1), options);
  const ClusterSpread spread = measure_spread(rows, problem);
  double separation = 0.0;
  for (std::size_t c = 0; c < masses.size(); ++c)
    separation += masses[c] * squared_gap(clustering.prototypes.row(c), mean);
  values[Index::kBouguessaWangSun] = separation / spread.trace;
  values[Index::kFuzzyHypervolume] = spread.log_volume;
  if (!with_density) return;
  ExactSums central(1);
  rows.for_each_part(
      [&](const RowPart& part) { part.rows->central_mass(*problem, spread.whitening, central.limbs()); });
  central.all_reduce(rows.ranks());
  values[Index::kPartitionDensity] = std::log(central[0]) - spread.log_volume;
}

Matrix<float> sample_rows(const RowSets& rows, int set, std::uint64_t seed) {
  const Matrix<float> drawn = rows.fetch(rows.draw_ids(set, kSilhouetteSample, seed));
  Matrix<float> kept;
  for (std::size_t row = 0; row < drawn.rows(); ++row) {
    const std::span<const float> values = drawn.row(row);
    if (!std::all_of(values.begin(), values.end(), [](float value) { return std::isnan(value); }))
      kept.append(values);
  }
  return kept;
}

Matrix<float> distances_between(const Matrix<float>& a, const Matrix<float>& b, Distance distance) {
  Matrix<float> result(a.rows(), b.rows());
  const bool symmetric = &a == &b;
#pragma omp parallel for schedule(dynamic, 16)
  for (std::size_t row = 0; row < a.rows(); ++row) {
    for (std::size_t column = 0; column < (symmetric ? row : b.rows()); ++column) {
      result(row, column) =
          static_cast<float>(kernels::partial_distance(a.row(row), b.row(column), distance));
      if (symmetric) result(column, row) = result(row, column);
    }
  }
  return result;
}

void add_silhouettes(const RowSets& rows, std::span<const Clustering> clusterings,
                     const FuzzyOptions& options, std::span<IndexValues> result) {
  Matrix<float> sample;
  Matrix<float> distances;
  for (std::size_t index = 0; index < clusterings.size(); ++index) {
    const Clustering& clustering = clusterings[index];
    if (index == 0 || clustering.set != clusterings[index - 1].set) {
      sample = sample_rows(rows, clustering.set, options.seed);
      distances = distances_between(sample, sample, options.distance);
    }
    const Matrix<float> to_prototypes = distances_between(sample, clustering.prototypes, options.distance);
    std::vector<int> labels;
    for (std::size_t row = 0; row < sample.rows(); ++row) {
      const std::span<const float> own = to_prototypes.row(row);
      labels.push_back(static_cast<int>(std::min_element(own.begin(), own.end()) - own.begin()));
    }
    result[index][Index::kSilhouette] = silhouette(distances, labels);
  }
}

}  // namespace

double IndexValues::merit(Index index) const {
  const std::optional<double>& value = (*this)[index];
  if (!value) return -kInfinity;
  return index == Index::kXieBeni || index == Index::kFuzzyHypervolume ? -*value : *value;
}

std::vector<IndexValues> validity_indices(const RowSets& rows, std::span<const Clustering> clusterings,
                                          const std::vector<Index>& wanted, const FuzzyOptions& options) {
  const auto wants = [&](Index index) {
    return std::find(wanted.begin(), wanted.end(), index) != wanted.end();
  };
  std::vector<IndexValues> result(clusterings.size());
  if (wants(Index::kSilhouette)) add_silhouettes(rows, clusterings, options, result);
  if (std::all_of(wanted.begin(), wanted.end(), [](Index index) { return index == Index::kSilhouette; }))
    return result;

  const Matrix<double> masses = add_partition_indices(rows, clusterings, options, result);
  if (wants(Index::kBouguessaWangSun) || wants(Index::kFuzzyHypervolume) || wants(Index::kPartitionDensity)) {
    const std::vector<FuzzySums> means = set_means(rows, false);
    for (std::size_t index = 0; index < clusterings.size(); ++index) {
      add_covariance_indices(rows, clusterings[index], means[clusterings[index].set].means.row(0),
                             masses.row(index), wants(Index::kPartitionDensity), options, result[index]);
    }
  }
  for (IndexValues& values : result) {
    for (std::size_t index = 0; index < kIndexCount; ++index) {
      std::optional<double>& value = values.values[index];
      if (!wants(static_cast<Index>(index)) || !std::isfinite(value.value_or(0.0))) value.reset();
    }
  }
  return result;
}

IndexValues mean_indices(std::span<const IndexValues> all) {
  IndexValues mean;
  for (std::size_t index = 0; index < kIndexCount; ++index) {
    double sum = 0.0;
    int count = 0;
    for (const IndexValues& one : all) {
      sum += one.values[index].value_or(0.0);
      count += one.values[index] ? 1 : 0;
    }
    if (count > 0) mean.values[index] = sum / count;
  }
  return mean;
}

std::optional<double> silhouette(const Matrix<float>& distances, std::span<const int> labels) {
  if (std::adjacent_find(labels.begin(), labels.end(), std::not_equal_to<>()) == labels.end())
    return std::nullopt;
  const int clusters = *std::max_element(labels.begin(), labels.end()) + 1;
  double total = 0.0;
  for (std::size_t point = 0; point < labels.size(); ++point) {
    std::vector<double> sums(clusters, 0.0);
    std::vector<int> counts(clusters, 0);
    for (std::size_t other = 0; other < labels.size(); ++other) {
      if (other == point || std::isinf(distances(point, other))) continue;
      sums[labels[other]] += distances(point, other);
      ++counts[labels[other]];
    }
    double neighbour = kInfinity;
    for (int cluster = 0; cluster < clusters; ++cluster) {
      if (cluster != labels[point] && counts[cluster] > 0)
        neighbour = std::min(neighbour, sums[cluster] / counts[cluster]);
    }
    if (counts[labels[point]] == 0 || std::isinf(neighbour)) continue;
    const double own = sums[labels[point]] / counts[labels[point]];
    if (own != neighbour) total += (neighbour - own) / std::max(own, neighbour);
  }
  return total / static_cast<double>(labels.size());
}

}  // namespace slpforge
