#include "cluster/fuzzy_c_means.hpp"

#include <cmath>

#include "base/random.hpp"
#include "cluster/grouping_indices.hpp"
#include "cluster/k_means.hpp"
#include "cluster/plain_clustering.hpp"
#include "cluster/seeding.hpp"
#include "store/memory_source.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

Matrix<float> matrix_of(const std::vector<std::vector<float>>& rows) {
  Matrix<float> matrix;
  for (const std::vector<float>& row : rows) matrix.append(row);
  return matrix;
}

std::vector<float> values_of(const Clustering& clustering, bool sorted = false) {
  std::vector<float> values(clustering.prototypes.values().begin(), clustering.prototypes.values().end());
  if (sorted) std::sort(values.begin(), values.end());
  return values;
}

/// Rows as one set.
struct OneSet {
  explicit OneSet(const Matrix<float>& values, const std::vector<float>& weights = {}) : source(values) {
    std::copy(weights.begin(), weights.end(), scaling.weight.values().begin());
    scaling.survey(panel, std::array{0});
    rows.emplace(panel, scaling, std::vector<std::vector<int>>{{0}});
  }

  MemorySource source;
  Engine engine = Engine::local();
  Panel panel{source, engine};
  Scaling scaling = Scaling::none(source.layout());
  std::optional<RowSets> rows;
};

/// Noise round `centres` points on the first axis.
Matrix<float> blobs(int rows, int slots, int centres, double noise) {
  Random random(1, Purpose::kSynthetic);
  Matrix<float> values(rows, slots);
  for (int row = 0; row < rows; ++row) {
    for (float& value : values.row(row)) value = static_cast<float>(1.0 + noise * random.normal());
    values(row, 0) += static_cast<float>(10 * (row % centres));
  }
  return values;
}

std::vector<Index> every_index() {
  std::vector<Index> all;
  for (std::size_t index = 0; index < kIndexCount; ++index) all.push_back(static_cast<Index>(index));
  return all;
}

}  // namespace

TEST(FuzzyCMeans, OneUpdateMatchesTheHandCalculation) {
  // Row 1, of weight 2, has u^2 = 0.64 and 0.04. Nobody has the second slot, and the third cluster is empty.
  const OneSet data(matrix_of({{0, kMissing}, {1, kMissing}, {3, kMissing}}), {1, 2, 1});
  std::vector<Clustering> result = {{0, matrix_of({{0, 7}, {3, 8}, {1e9, 9}})}};
  iterate(*data.rows, result, {.max_iterations = 1});
  EXPECT_THAT(values_of(result[0]),
              Pointwise(FloatNear(1e-6F), {1.28F / 2.28F, 7.0F, 3.08F / 1.08F, 8.0F, 1e9F, 9.0F}));
}

TEST(FuzzyCMeans, ToleranceOfZeroRunsEveryIteration) {
  const OneSet data(matrix_of({{0}, {5}}));
  EXPECT_EQ(
      fuzzy_c_means(*data.rows, {.clusters = 2, .max_iterations = 7, .tolerance = 0.0})[0].iterations.size(),
      7U);
  EXPECT_EQ(fuzzy_c_means(*data.rows, {.clusters = 2, .max_iterations = 7})[0].iterations.size(), 1U);
}

TEST(FuzzyCMeans, FindsSeparateClustersWithEveryMetricAndStart) {
  const OneSet data(blobs(600, 1, 3, 0.1));
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan, Metric::kExponential}) {
    for (const Init init : {Init::kKMeansPlusPlus, Init::kRandom}) {
      const auto result = fuzzy_c_means(
          *data.rows, {.clusters = 3, .fuzzifier = 1.5, .distance = {metric}, .init = init, .restarts = 8});
      EXPECT_THAT(values_of(result[0], true), Pointwise(FloatNear(0.05F), {1.0F, 11.0F, 21.0F}));
    }
  }
}

TEST(FuzzyCMeans, RestartsOnASampleEndWhereAllRowsLead) {
  const OneSet data(blobs(6400, 1, 3, 0.5));
  const RowSets sample = data.rows->sample(256, 1);
  const FuzzyOptions options{.clusters = 3, .tolerance = 1e-6};
  EXPECT_THAT(values_of(fuzzy_c_means(*data.rows, options, &sample)[0], true),
              Pointwise(FloatNear(1e-4F), values_of(fuzzy_c_means(*data.rows, options)[0], true)));
}

TEST(FuzzyCMeans, MoreClustersThanDistinctRowsRepeatAPrototype) {
  const OneSet data(matrix_of({{2}, {2}, {6}}));
  const Clustering result = fuzzy_c_means(*data.rows, {.clusters = 5})[0];
  EXPECT_THAT(values_of(result), ::testing::Each(::testing::AnyOf(2.0F, 6.0F)));
  EXPECT_EQ(distinct_prototypes(result.prototypes), 2);
}

TEST(FuzzyCMeans, OneRowAMillionTimesTheRestCostsThemNoDigits) {
  const OneSet data(matrix_of({{0.001F}, {0.003F}, {2e6F}}));
  const std::vector<float> found = values_of(fuzzy_c_means(*data.rows, {.clusters = 2})[0], true);
  EXPECT_NEAR(found[0], 0.002, 1e-8);
}

TEST(FuzzyCMeans, ChosenFuzzifierKeepsPrototypesApartWhereTwoDoesNot) {
  const OneSet data(blobs(2000, 48, 1, 0.5));
  FuzzyOptions options{.clusters = 6, .restarts = 1, .tolerance = 1e-4};
  EXPECT_EQ(distinct_prototypes(fuzzy_c_means(*data.rows, options)[0].prototypes), 1);
  options.fuzzifier = choose_fuzzifier(*data.rows, options);
  EXPECT_EQ(distinct_prototypes(fuzzy_c_means(*data.rows, options)[0].prototypes), 6);
}

TEST(FuzzyCMeans, EachIndexPicksTheRestartThatIsBestByIt) {
  const OneSet data(blobs(300, 2, 7, 2.0));
  FuzzyOptions options{.clusters = 4, .restarts = 6, .max_iterations = 2};
  std::vector<Clustering> restarts = seed_prototypes(*data.rows, options);
  iterate(*data.rows, restarts, options);
  const std::vector<IndexValues> all = validity_indices(*data.rows, restarts, every_index(), options);
  for (const Index index : every_index()) {
    std::vector<double> values;
    for (const IndexValues& one : all) values.push_back(one[index].value());
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    const bool lower_is_better = index == Index::kXieBeni || index == Index::kFuzzyHypervolume;
    options.select_by = index;
    EXPECT_EQ(fuzzy_c_means(*data.rows, options)[0].prototypes,
              restarts[(lower_is_better ? lowest : highest) - values.begin()].prototypes)
        << name_of(index);
  }
}

TEST(Seeder, StartsDoNotDependOnWhatWasAskedBefore) {
  const OneSet data(blobs(300, 4, 5, 1.0));
  for (const Init init : {Init::kKMeansPlusPlus, Init::kRandom}) {
    Seeder seeder(*data.rows, {.init = init});
    for (const int clusters : {4, 2, 7}) {
      const std::vector<Clustering> fresh = seed_prototypes(*data.rows, {.clusters = clusters, .init = init});
      const std::vector<Clustering> reused = seeder.starts(clusters);
      ASSERT_EQ(reused.size(), 3U);
      for (std::size_t start = 0; start < 3; ++start)
        EXPECT_EQ(reused[start].prototypes, fresh[start].prototypes);
    }
  }
}

TEST(Race, TheOneGoodStartWinsFromAnyPlace) {
  // Points round 1, 11 and 21. A start with two prototypes in the first blob never leaves it.
  const OneSet data(blobs(300, 1, 3, 0.1));
  for (const int good : {0, 7, 19}) {
    std::vector<Clustering> starts(20, {0, matrix_of({{0.9F}, {1.1F}, {16}})});
    starts[good].prototypes = matrix_of({{0}, {9}, {25}});
    const std::vector<Clustering> best =
        race_restarts(*data.rows, *data.rows, starts, {.clusters = 3, .fuzzifier = 1.0, .restarts = 20});
    ASSERT_EQ(best.size(), 1U);
    for (int cluster = 0; cluster < 3; ++cluster)
      EXPECT_NEAR(best[0].prototypes(cluster, 0), 1 + 10 * cluster, 0.05);
  }
}

TEST(KMeans, EndsWithEachCustomerAtItsNearestCentre) {
  const Matrix<float> rows = blobs(600, 6, 1, 1.0);  // One blob, so the centres wander for long.
  Matrix<float> weights(600, 2);
  for (int own = 0; own < 600; ++own) {
    for (int set = 0; set < 2; ++set) weights(own, set) = static_cast<float>(1 + (own + set) % 5);
  }
  const CustomerCurves customers =
      CustomerCurves::of_rows({0, 600, 600, 2, 3}, rows, weights, Engine::local().backend);
  const Grouping grouping =
      k_means(customers, {.groups = 9, .absolute = true, .max_iterations = 1000}, Engine::local());
  ASSERT_EQ(grouping.groups(), 9);
  for (int own = 0; own < 600; ++own) {
    std::vector<double> costs(9, 0.0);
    for (int group = 0; group < 9; ++group) {
      for (int at = 0; at < 6; ++at)
        costs[group] += weights(own, at / 3) * std::abs(rows(own, at) - grouping.centres(group, at));
    }
    EXPECT_NEAR(costs[grouping.labels[own]], *std::min_element(costs.begin(), costs.end()), 1e-4) << own;
  }
}

TEST(KMeans, StartFromASampleEndsAtTheMeansOfAllCustomers) {
  // Customer c lies at 10 (c mod 3), plus 1 if it is in the second half. The sample has the first half alone.
  Matrix<float> rows(300, 1);
  for (int own = 0; own < 300; ++own) rows(own, 0) = static_cast<float>(10 * (own % 3) + (own < 150 ? 0 : 1));
  const Engine engine = Engine::local();
  const CustomerCurves customers =
      CustomerCurves::of_rows({0, 300, 300, 1, 1}, rows, Matrix<float>(300, 1, 2.0F), engine.backend);
  const Grouping grouping =
      k_means_by_sample(customers, customers.sample(std::array{3, 4, 5, 70, 71}, engine.ranks),
                        {.groups = 3, .absolute = true, .draws = 4, .tolerance = 1e-3}, engine);
  for (int own = 0; own < 300; ++own)
    EXPECT_FLOAT_EQ(grouping.centres(grouping.labels[own], 0), 10 * (own % 3) + 0.5);
  EXPECT_NEAR(grouping.inertia, 300 * 2 * 0.5, 1e-3);
}

TEST(Validity, IndicesOfGroupsMatchTheHandCalculation) {
  // Customers 0 and 2 have the centre 1, and customer 6 has its own.
  const Engine engine = Engine::local();
  const CustomerCurves customers = CustomerCurves::of_rows({0, 3, 3, 1, 1}, matrix_of({{0}, {2}, {6}}),
                                                           matrix_of({{1}, {1}, {9}}), engine.backend);
  const IndexValues found =
      grouping_indices(customers, {{0, 0, 1}, matrix_of({{1}, {6}})}, every_index(), true, engine.ranks);
  EXPECT_EQ(found[Index::kNormalisedPartitionCoefficient], 1.0);
  EXPECT_NEAR(*found[Index::kXieBeni], (1.0 + 1.0 + 0.0) / 3 / 25, 1e-6);
  EXPECT_NEAR(*found[Index::kUniqueness], (5.0 / 6 + 3.0 / 4 + 1.0) / 3, 1e-6);
  EXPECT_NEAR(*found[Index::kSilhouette], (4.0 / 6 + 2.0 / 4) / 3, 1e-6);
  EXPECT_FALSE(found[Index::kFuzzyHypervolume]);
}

TEST(Validity, EachIndexMatchesTheHandCalculation) {
  // Rows 0, 1 and 3, prototypes 0 and 3. Only row 1 is shared, with u = 0.8 and 0.2.
  const OneSet data(matrix_of({{0}, {1}, {3}}), {5, 1, 1});
  const std::vector<Clustering> clustering = {{0, matrix_of({{0}, {3}})}};
  const IndexValues found =
      validity_indices(*data.rows, clustering, every_index(), {.distance = {Metric::kEuclidean}})[0];
  const double variances[] = {0.64 / 1.64, 0.16 / 1.04};
  const double volume = std::sqrt(variances[0]) + std::sqrt(variances[1]);
  EXPECT_NEAR(*found[Index::kPartitionCoefficient], 2.68 / 3, 1e-6);
  EXPECT_NEAR(*found[Index::kNormalisedPartitionCoefficient], 1 - 2 * 0.32 / 3, 1e-6);
  EXPECT_NEAR(*found[Index::kXieBeni], 0.8 / (3 * 9), 1e-6);
  EXPECT_NEAR(*found[Index::kBouguessaWangSun],
              (1.64 * 16 / 9 + 1.04 * 25 / 9) / (variances[0] + variances[1]), 1e-4);
  EXPECT_NEAR(*found[Index::kFuzzyHypervolume], std::log(volume), 1e-6);
  EXPECT_NEAR(*found[Index::kPartitionDensity], std::log(2 / volume), 1e-6);
  EXPECT_NEAR(*found[Index::kSilhouette], (2.0 / 3 + 0.5 + 0) / 3, 1e-6);
  EXPECT_NEAR(*found[Index::kUniqueness], 2.5 / 3, 1e-6);
}

TEST(Validity, CovarianceIsTakenPairByPairOverTheRowsThatHaveBoth) {
  // Variances 11/3 and 4, and a covariance of (2 + 2) / 2. One cluster has no index that compares clusters.
  const OneSet data(matrix_of({{1, 2}, {-1, -2}, {3, kMissing}}));
  const std::vector<Clustering> clustering = {{0, matrix_of({{0, 0}})}};
  const IndexValues found = validity_indices(*data.rows, clustering, every_index(), {})[0];
  EXPECT_NEAR(*found[Index::kFuzzyHypervolume], 0.5 * std::log(44.0 / 3 - 4), 1e-6);
  EXPECT_NEAR(*found[Index::kBouguessaWangSun], 3 * 1.0 / (11.0 / 3 + 4), 1e-6);
  EXPECT_FALSE(found[Index::kXieBeni] || found[Index::kSilhouette] || found[Index::kUniqueness]);
}

TEST(Validity, HypervolumeDoesNotUnderflowAt96Slots) {
  // Two rows at +-a on each axis give a variance of a^2 / 96, and a determinant of 1e-958.
  Matrix<float> rows(192, 96, 0.0F);
  for (std::size_t row = 0; row < rows.rows(); ++row) rows(row, row / 2) = row % 2 == 0 ? 1e-4F : -1e-4F;
  const OneSet data(rows);
  const std::vector<Clustering> clustering = {{0, Matrix<float>(1, 96, 0.0F)}};
  EXPECT_NEAR(
      *validity_indices(*data.rows, clustering, {Index::kFuzzyHypervolume}, {})[0][Index::kFuzzyHypervolume],
      48 * std::log(1e-8 / 96), 1e-3);
}

}  // namespace slpforge::testing
