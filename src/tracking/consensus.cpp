#include "tracking/consensus.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "cluster/linkage.hpp"

namespace slpforge {
namespace {

constexpr int kMostFirstClusters = 12;

/// A cluster with no rows is left out, as is one with under `least_rows` unless it is the first.
Matrix<float> means_by_label(const Matrix<float>& rows, std::span<const int> labels, int least_rows = 1) {
  const int clusters = *std::max_element(labels.begin(), labels.end()) + 1;
  Matrix<double> sums(clusters, rows.columns(), 0.0);
  std::vector<int> counts(clusters, 0);
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    ++counts[labels[row]];
    for (std::size_t slot = 0; slot < rows.columns(); ++slot) sums(labels[row], slot) += rows(row, slot);
  }
  Matrix<float> means;
  for (int cluster = 0; cluster < clusters; ++cluster) {
    if (counts[cluster] < (means.empty() ? 1 : least_rows)) continue;
    for (double& sum : sums.row(cluster)) sum /= counts[cluster];
    means.append(sums.row(cluster));
  }
  return means;
}

/// k-means by the dissimilarity, from a k-means++ start.
std::vector<int> warped_k_means(const Matrix<float>& rows, const WarpedRows& warped, int clusters,
                                Random random) {
  constexpr int kIterations = 10;
  Matrix<float> centres;
  std::vector<double> masses(rows.rows(), 1.0);
  for (int cluster = 0; cluster < clusters; ++cluster) {
    centres.append(rows.row(random.by_mass(masses)));
    const Matrix<float> distances = warped.to(centres.row(cluster));
    for (std::size_t row = 0; row < masses.size(); ++row) {
      const double mass = std::pow(distances(0, row), 2);
      masses[row] = cluster == 0 ? mass : std::min(masses[row], mass);
    }
  }
  std::vector<int> labels(rows.rows(), -1);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const Matrix<float> distances = warped.to(centres.values());
    const std::vector<int> before = labels;
    for (std::size_t row = 0; row < labels.size(); ++row) labels[row] = nearest_curve(distances, row);
    if (labels == before) break;
    centres = means_by_label(rows, labels);
  }
  return labels;
}

/// costs[k] is what k clusters cost. Past the true number, each further cluster saves about as little as the
/// next.
int last_elbow(std::span<const double> costs) {
  constexpr double kClear = 2.0;
  constexpr double kWorthwhile = 0.02;
  const auto most = static_cast<int>(costs.size()) - 1;
  int best = std::min(2, most);
  double best_ratio = 0.0;
  double later = 0.0;
  for (int clusters = most; clusters >= 2; --clusters) {
    const double saving = costs[clusters - 1] - costs[clusters];
    // The last few have too few after them to be judged.
    const double ratio =
        clusters > std::max(most - 3, 2) ? 0.0 : saving / std::max({later, 0.01 * costs[clusters], 1e-12});
    if (ratio >= kClear && saving >= kWorthwhile * costs[1]) return clusters;
    if (ratio > best_ratio) std::tie(best, best_ratio) = std::pair(clusters, ratio);
    later = std::max(later, saving);
  }
  return best;
}

}  // namespace

Matrix<float> consensus_profiles(const Matrix<float>& rows, const Warp& warp, std::optional<int> clusters,
                                 int least_rows, std::uint64_t seed) {
  const WarpedRows warped(warp, rows);
  const int most =
      std::min(std::max(kMostFirstClusters, 3 * clusters.value_or(0) / 2), static_cast<int>(rows.rows()));
  Matrix<int> runs;
  std::vector<float> counts;
  for (int count = std::min(2, most); count <= most; count += 1 + most / 24) {
    for (int repeat = 0; repeat < 2; ++repeat) {
      runs.append(warped_k_means(rows, warped, count, Random(seed, Purpose::kConsensus, {count, repeat})));
      counts.push_back(static_cast<float>(count));
    }
  }
  const float all_counts = std::accumulate(counts.begin(), counts.end(), 0.0F);
  const DistancesFrom share_apart = [&](int point, int first, std::span<float> out) {  // Equation 5.
    std::fill(out.begin(), out.end(), 0.0F);
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      for (std::size_t other = 0; other < out.size(); ++other)
        out[other] += runs(run, point) != runs(run, first + other) ? counts[run] / all_counts : 0.0F;
    }
  };
  const std::vector<double> weights(rows.rows(), 1.0);
  const Dendrogram dendrogram = link(share_apart, weights, Linkage::kWard);
  if (clusters) return means_by_label(rows, dendrogram.cut(*clusters, weights));

  std::vector<double> costs(most + 1, 0.0);
  for (int count = 1; count <= most; ++count) {
    const Matrix<float> distances = warped.to(means_by_label(rows, dendrogram.cut(count, weights)).values());
    for (std::size_t row = 0; row < rows.rows(); ++row)
      costs[count] += distances(nearest_curve(distances, row), row);
  }
  return means_by_label(rows, dendrogram.cut(last_elbow(costs), weights), least_rows);
}

}  // namespace slpforge
