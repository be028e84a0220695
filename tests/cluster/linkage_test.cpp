#include <cmath>
#include <numeric>
#include <vector>

#include "cluster/linkage.hpp"
#include "cluster/reduction.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

/// (sin(1 + i i), cos(3 i)) for i from 0.
Matrix<float> scattered(int count) {
  Matrix<float> points;
  for (int i = 0; i < count; ++i) points.append(std::vector{std::sin(1.0 + i * i), std::cos(3.0 * i)});
  return points;
}

std::vector<double> heights_of(const Dendrogram& dendrogram) {
  std::vector<double> heights;
  for (const Merge& merge : dendrogram.merges) heights.push_back(merge.height);
  return heights;
}

}  // namespace

TEST(Linkage, MatchesSciPy) {
  struct Expected {
    Linkage linkage;
    std::vector<double> heights;
    double cophenetic;
  };
  // From scipy.cluster.hierarchy.linkage and cophenet.
  const std::vector<Expected> cases = {{Linkage::kAverage,
                                        {0.116343, 0.173912, 0.273080, 0.401111, 0.401193, 0.459766, 0.576007,
                                         0.881144, 1.196968, 1.368431, 1.796147},
                                        0.802483},
                                       {Linkage::kSingle,
                                        {0.116343, 0.173912, 0.273080, 0.334916, 0.367043, 0.459766, 0.461885,
                                         0.576007, 0.629798, 0.648459, 1.206798},
                                        0.747665},
                                       {Linkage::kComplete,
                                        {0.116343, 0.173912, 0.273080, 0.435179, 0.459766, 0.467471, 0.576007,
                                         1.232230, 1.458474, 1.864457, 2.700627},
                                        0.712663},
                                       {Linkage::kWard,
                                        {0.116343, 0.173912, 0.273080, 0.458675, 0.459766, 0.459952, 0.576007,
                                         1.343248, 1.764413, 2.360471, 3.488282},
                                        0.790563}};
  const Matrix<float> points = scattered(12);
  const std::vector<double> ones(12, 1.0);
  for (const Expected& expected : cases) {
    const Dendrogram dendrogram = link(euclidean_distances(points), ones, expected.linkage);
    EXPECT_THAT(heights_of(dendrogram), Pointwise(DoubleNear(2e-6), expected.heights))
        << name_of(expected.linkage);
    EXPECT_NEAR(cophenetic_correlation(dendrogram, euclidean_distances(points), ones).value_or(0.0),
                expected.cophenetic, 2e-6);
  }
}

TEST(Linkage, WeightsCountAsRepeatedRows) {
  const Matrix<float> points = scattered(40);
  std::vector<double> weights;
  Matrix<float> repeated;
  for (int point = 0; point < 40; ++point) {
    weights.push_back(1 + point * point % 5);
    for (int copy = 0; copy < weights.back(); ++copy) repeated.append(points.row(point));
  }
  const std::vector<double> ones(repeated.rows(), 1.0);
  for (const Linkage linkage : {Linkage::kAverage, Linkage::kSingle, Linkage::kComplete, Linkage::kWard}) {
    const Dendrogram weighted = link(euclidean_distances(points), weights, linkage);
    const Dendrogram plain = link(euclidean_distances(repeated), ones, linkage);
    std::vector<double> heights = heights_of(plain);
    heights.erase(heights.begin(), heights.end() - 39);
    EXPECT_THAT(heights_of(weighted), Pointwise(DoubleNear(1e-5), heights));
    EXPECT_NEAR(cophenetic_correlation(weighted, euclidean_distances(points), weights).value_or(0.0),
                cophenetic_correlation(plain, euclidean_distances(repeated), ones).value_or(1.0), 1e-6);
  }
}

TEST(Linkage, TiesGoToTheLowestIndexAndClustersAreNumberedFromTheHeaviest) {
  const Matrix<float> line(4, 1, {0.0F, 1.0F, 2.0F, 3.0F});
  const std::vector<double> weights = {1, 1, 1, 2};
  const Dendrogram dendrogram = link(euclidean_distances(line), weights, Linkage::kComplete);
  EXPECT_THAT(dendrogram.cut(2, weights), ElementsAre(1, 1, 0, 0));
  EXPECT_THAT(dendrogram.cut(9, weights), ElementsAre(1, 2, 3, 0));
  const std::vector<double> one = {3};
  EXPECT_THAT(link(euclidean_distances(line), one, Linkage::kWard).cut(5, one), ElementsAre(0));
}

TEST(Reduction, KeepsTheWeightAndStaysNearThePoints) {
  const Matrix<float> points = scattered(3000);
  const Reduction reduction = reduce_points(points, std::vector(3000, 2.0), 400, 1);
  EXPECT_LE(reduction.points.rows(), 400U);
  EXPECT_EQ(std::accumulate(reduction.weights.begin(), reduction.weights.end(), 0.0), 6000.0);
  for (int point = 0; point < 3000; ++point)
    ASSERT_NEAR(reduction.points(reduction.labels[point], 0), points(point, 0), 0.2);
}

}  // namespace slpforge::testing
