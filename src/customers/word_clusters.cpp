#include "customers/word_clusters.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <tuple>
#include <utility>

#include "base/parallel.hpp"
#include "cluster/reduction.hpp"

namespace slpforge {
namespace {

double squared_distance(std::span<const float> a, std::span<const float> b) {
  double sum = 0.0;
  for (std::size_t axis = 0; axis < a.size(); ++axis)
    sum += std::pow(static_cast<double>(a[axis]) - b[axis], 2);
  return sum;
}

/// Section 5.5: k-means centres become words, and each word goes to the nearest of those.
Reduction to_representatives(const Matrix<float>& points, std::span<const double> days,
                             const Alphabet& alphabet, std::uint64_t seed) {
  const Matrix<float> centres = reduce_points(points, days, kMostClusters, seed).points;
  std::set<Word> words;
  for (std::size_t centre = 0; centre < centres.rows(); ++centre)
    words.insert(alphabet.word_of(centres.row(centre)));
  Matrix<float> candidates;
  for (const Word word : words) candidates.append(alphabet.point_of(word));
  std::vector<int> nearest(points.rows(), 0);
#pragma omp parallel for
  for (std::size_t point = 0; point < points.rows(); ++point) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t candidate = 0; candidate < candidates.rows(); ++candidate) {
      const double distance = squared_distance(points.row(point), candidates.row(candidate));
      if (distance < least)
        std::tie(least, nearest[point]) = std::pair(distance, static_cast<int>(candidate));
    }
  }
  Reduction reduction = Reduction::by_labels(points, days, nearest);
  for (std::size_t point = 0; point < points.rows(); ++point)
    std::copy_n(&candidates(nearest[point], 0), points.columns(),
                &reduction.points(reduction.labels[point], 0));
  return reduction;
}

/// Runs each linkage on one rank, and as many side by side as there are threads. Returns the
/// dendrogram of the first on every rank.
Dendrogram link_and_compare(const Reduction& linked, const std::vector<Linkage>& linkages,
                            const Engine& engine, WordClusters& result) {
  const DistancesFrom distances = euclidean_distances(linked.points);
  std::vector<std::size_t> own;
  for (std::size_t index = engine.ranks.rank(); index < linkages.size(); index += engine.ranks.size())
    own.push_back(index);
  const auto side_by_side = static_cast<std::size_t>(omp_get_max_threads());
  Matrix<double> correlations(linkages.size(), 2, 0.0);  // Whether there is one, and its value.
  Dendrogram chosen{std::vector<Merge>(linked.points.rows() - 1)};
  for (std::size_t first = 0; first < own.size(); first += side_by_side) {
    engine.safe_point();
    engine.progress.advance("Linking the words",
                            static_cast<double>(first) / static_cast<double>(own.size()));
    for_each_in_parallel(std::min(side_by_side, own.size() - first), [&](std::size_t offset) {
      const std::size_t index = own[first + offset];
      Dendrogram dendrogram = link(distances, linked.weights, linkages[index]);
      const std::optional<double> correlation = cophenetic_correlation(dendrogram, distances, linked.weights);
      correlations(index, 0) = correlation ? 1.0 : 0.0;
      correlations(index, 1) = correlation.value_or(0.0);
      if (index == 0) chosen = std::move(dendrogram);
    });
  }
  engine.ranks.gather(correlations.values());
  engine.ranks.gather(std::span(chosen.merges));
  for (std::size_t index = 0; index < linkages.size(); ++index)
    result.cophenetic[linkages[index]] =
        correlations(index, 0) > 0.0 ? std::optional(correlations(index, 1)) : std::nullopt;
  return chosen;
}

}  // namespace

CutIndices indices_of_cut(const Matrix<float>& points, std::span<const double> weights,
                          std::span<const int> labels) {
  const Reduction clusters = Reduction::by_labels(points, weights, labels);
  const std::size_t count = clusters.weights.size();
  std::vector<double> scatter(count, 0.0);
  double squares = 0.0;
  for (std::size_t point = 0; point < points.rows(); ++point) {
    const int cluster = clusters.labels[point];
    const double square = squared_distance(points.row(point), clusters.points.row(cluster));
    scatter[cluster] += weights[point] / clusters.weights[cluster] * std::sqrt(square);
    squares += weights[point] / clusters.weights[cluster] * square;
  }
  double sum = 0.0;
  for (std::size_t one = 0; one < count; ++one) {
    double worst = 0.0;
    for (std::size_t other = 0; other < count; ++other) {
      const double apart = std::sqrt(squared_distance(clusters.points.row(one), clusters.points.row(other)));
      if (apart > 0.0) worst = std::max(worst, (scatter[one] + scatter[other]) / apart);
    }
    sum += worst;
  }
  return {static_cast<int>(count), count > 1 ? std::optional(sum / static_cast<double>(count)) : std::nullopt,
          std::sqrt(squares / static_cast<double>(count))};
}

WordClusters cluster_words(const WordCounts& counts, const Alphabet& alphabet, const WordOptions& options,
                           const Engine& engine) {
  Matrix<float> points;
  for (const Word word : counts.words) points.append(alphabet.point_of(word));
  const bool too_many = std::ssize(counts.words) > options.most_words;
  const Reduction linked = too_many ? to_representatives(points, counts.days, alphabet, options.seed)
                                    : Reduction::none(points, counts.days);
  std::vector<Linkage> linkages = {options.linkage};
  std::copy_if(options.compared.begin(), options.compared.end(), std::back_inserter(linkages),
               [&](Linkage one) { return one != options.linkage; });

  WordClusters result;
  const Dendrogram dendrogram = link_and_compare(linked, linkages, engine, result);
  result.representatives = too_many ? dendrogram.points() : 0;
  result.clusters = std::min(options.clusters, dendrogram.points());
  result.labels = linked.expand(dendrogram.cut(result.clusters, linked.weights));
  result.days.assign(result.clusters, 0.0);
  for (std::size_t word = 0; word < counts.days.size(); ++word)
    result.days[result.labels[word]] += counts.days[word];
  std::set<int> cuts(options.index_range.begin(), options.index_range.end());
  cuts.insert(result.clusters);
  for (const int cut : cuts) {
    if (cut <= dendrogram.points())
      result.indices.push_back(
          indices_of_cut(points, counts.days, linked.expand(dendrogram.cut(cut, linked.weights))));
  }
  return result;
}

}  // namespace slpforge
