// Each case's sums are listed as: the weighted rows by cluster and slot, their weights, and the objective.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "kernels/draw.hpp"
#include "tests/kernels/backend_suite.hpp"

namespace slpforge::kernels::testing {

TEST_P(ByHand, MembershipsFallWithTheSquaredDistanceAtAFuzzifierOfTwo) {
  // Distances 5 and 10: u = 4/5 and 1/5.
  const Case one = Case::of_rows({{3, 4}}, {{0, 0}, {9, 12}}, Metric::kEuclidean);
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(),
                    {1.92, 2.56, 0.12, 0.16, 0.64, 0.64, 0.04, 0.04, 0.64 * 25 + 0.04 * 100}));
}

TEST_P(ByHand, MembershipsOfAnyRowSumToOne) {
  Random random(1, Purpose::kSynthetic);
  for (int round = 0; round < 24; ++round) {
    const std::size_t slots = 2 + random.below(47);
    std::vector<std::vector<float>> curves(2 + random.below(12), std::vector<float>(slots));
    for (std::vector<float>& curve : curves)
      std::generate(curve.begin(), curve.end(), [&] { return random.uniform(-1.0, 3.0); });
    if (round % 4 == 0) curves[0][1] = kGap;
    Case one = Case::of_rows({curves[0]}, {curves.begin() + 1, curves.end()}, static_cast<Metric>(round % 3));
    one.fuzzifier = static_cast<float>(random.uniform(1.02, 2.0));

    // A single row's weight in a cluster is u^m.
    const std::vector<double> sums = Runner(backend(), one).fuzzy_sums();
    double total = 0.0;
    for (int cluster = 0; cluster < one.clusters; ++cluster)
      total += std::pow(sums[(one.clusters + cluster) * slots], 1.0 / one.fuzzifier);
    EXPECT_NEAR(total, 1.0, 1e-4) << round;
  }
}

TEST_P(ByHand, ManhattanMembershipsUseTheSamePowerOfTheDistance) {
  // Distances 1 and 3 at m = 3: u = 3/4 and 1/4, and the row's weight is 2.
  Case one = Case::of_rows({{1, 2}}, {{1, 1}, {3, 3}}, Metric::kManhattan);
  one.fuzzifier = 3.0F;
  one.list.weight[0] = 2.0F;
  const double near = 2 * 27.0 / 64;
  const double far = 2 * 1.0 / 64;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(),
                    {near, 2 * near, far, 2 * far, near, near, far, far, near + 9 * far}));
  one.weighted = false;
  EXPECT_NEAR(Runner(backend(), one).fuzzy_sums()[0], 27.0 / 64, 1e-6);
}

TEST_P(ByHand, ExponentialDistanceIsExpMinusOne) {
  // scale |d| = ln 2 and ln 3: distances 1 and 2.
  Case one = Case::of_rows({{1}}, {{1 - 2 * std::log(2.0F)}, {1 + 2 * std::log(3.0F)}}, Metric::kExponential);
  one.distance.scale = 0.5F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {0.64, 0.04, 0.64, 0.04, 0.8}));
}

TEST_P(ByHand, ExponentialDistanceKeepsItsDigitsAtATinyScale) {
  Case one = Case::of_rows({{1}}, {{0}, {3}}, Metric::kExponential);
  one.distance.scale = 1e-7F;
  const std::vector<double> sums = Runner(backend(), one).fuzzy_sums();
  EXPECT_TRUE(agree({sums[2], sums[3], sums[4] * 1e14}, {0.64, 0.04, 0.8}));
}

TEST_P(ByHand, ExponentialDistanceDoesNotOverflow) {
  // Both exponents are capped at 80, so the row is shared equally.
  const Case one = Case::of_rows({{5000}}, {{0}, {1}}, Metric::kExponential);
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {1250, 1250, 0.25, 0.25, 0.5 * std::exp(160.0)}));
}

TEST_P(ByHand, PartialEuclideanDistanceHasItsFactorOutsideTheRoot) {
  // Two of four slots: d = 4/2 * 5. A slot is averaged over the rows that have it.
  const Case one = Case::of_rows({{3, kGap, 4, kGap}}, {{0, 7, 0, 7}}, Metric::kEuclidean);
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {3, 0, 4, 0, 1, 0, 1, 0, 100}));
}

TEST_P(ByHand, RowOnAPrototypeBelongsToTheFirstSuchAlone) {
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan, Metric::kExponential}) {
    const Case one = Case::of_rows({{2.5F}}, {{1}, {2.5F}, {2.5F}}, metric);
    EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {0, 2.5, 0, 0, 1, 0, 0}));
  }
}

TEST_P(ByHand, RowBesideAPrototypeOfLargeValuesKeepsItsDistance) {
  // Expanding the square into dot products, or |x - v| into maxima, would lose all of it in float32.
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan}) {
    const Case one = Case::of_rows({{4096.25F, 3e7F}}, {{4096, 3e7F}, {4096.75F, 3e7F}}, metric);
    const std::vector<double> sums = Runner(backend(), one).fuzzy_sums();
    EXPECT_TRUE(agree({sums[0], sums[2], sums[4], sums[6], sums[8]},
                      {0.64 * 4096.25, 0.04 * 4096.25, 0.64, 0.04, 0.05}));
  }
}

TEST_P(ByHand, EqualPrototypesShareARowEqually) {
  const Case one = Case::of_rows({{2}}, {{1}, {1}}, Metric::kManhattan);
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {0.5, 0.5, 0.25, 0.25, 0.5}));
}

TEST_P(ByHand, FuzzifierOfOneIsHardAndTiesGoToTheLowestIndex) {
  Case one = Case::of_rows({{2}, {2.5F}, {-4}}, {{1}, {3}}, Metric::kEuclidean);
  one.fuzzifier = 1.0F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {-2, 2.5, 2, 1, 1 + 0.25 + 25}));
}

TEST_P(ByHand, FuzzifierNearOneDoesNotUnderflow) {
  Case one = Case::of_rows({{1000}}, {{0}, {3000}}, Metric::kManhattan);
  one.fuzzifier = 1.001F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), {1000, 0, 1, 0, 1e6}));
}

TEST_P(ByHand, RowsWithNoReadingOrNoWeightAreSkippedAndZeroIsAReading) {
  Case one = Case::of_rows({{kGap, kGap}, {5, 5}, {0, -0.0F}, {kGap, 0}}, {{1, 1}}, Metric::kManhattan);
  one.list.weight[1] = 0.0F;
  Runner runner(backend(), one);
  EXPECT_TRUE(agree(runner.fuzzy_sums(), {0, 0, 1, 2, 8}));
  const std::vector<std::int32_t> votes = runner.votes();
  EXPECT_EQ(std::vector(votes.begin(), votes.begin() + 5), (std::vector{-1, -1, 0, 0, -1}));
}

TEST_P(ByHand, VoteGoesToTheMostFrequentPrototypeAndMeansAreOfScaledRows) {
  // Customer 0 has 1, 9, 8 and customer 1 has 9, 1 and a gap. The last day's factor doubles its readings.
  Case one = Case::of_rows({{1}, {9}}, {{0}, {10}}, Metric::kEuclidean);
  for (const auto& rows : {std::vector<std::vector<float>>{{9}, {1}}, {{4}, {kGap}}}) {
    const std::vector<float> tile = Case::of_rows(rows, {}, Metric::kEuclidean).tiles;
    one.tiles.insert(one.tiles.end(), tile.begin(), tile.end());
  }
  one.list.tiles = {{0, 0, 0, 0, 1.0F}, {1, 1, 1, 0, 1.0F}, {2, 2, 2, 0, 2.0F}};
  one.list.segments = {{0, 3, 0}};
  one.list.weight[1] = 4.0F;
  Runner runner(backend(), one);
  const std::vector<std::int32_t> votes = runner.votes();
  EXPECT_EQ(votes[0], 1);
  EXPECT_EQ(votes[1], 0);

  const std::vector<double> means = runner.scan(Scan::kMeans);
  EXPECT_TRUE(
      agree({means[0], means[1], means[kLanes], means[kLanes + 1], means[kLanes + 2]}, {6, 5, 3, 8, 0}));
  EXPECT_EQ(means[2], kNotFinite);
  // Greatest and least value, rows, weights, peaks, weighted peaks and squared peaks.
  EXPECT_TRUE(agree(lane_of(runner.scan(Scan::kReach), 0), {9, 1, 3, 3, 18, 18, 146}));
  EXPECT_TRUE(agree(lane_of(runner.scan(Scan::kReach), 1), {9, 1, 2, 8, 10, 40, 82}));
  // Totals are of the readings as they are stored.
  const std::vector<double> totals = runner.scan(Scan::kTotals, {0.5F, 0.25F, 0.125F});
  EXPECT_TRUE(agree(lane_of(totals, 0), {3, 14, 1, 9, 0.875}));
  EXPECT_TRUE(agree(lane_of(totals, 1), {2, 10, 1, 9, 0.75}));
  EXPECT_TRUE(agree(lane_of(totals, 2), {0, 0, kNotFinite, kNotFinite, 0}));
  // From the centres (0, 10, 10) and (2, 2, 2).
  const std::vector<float> centres = {0, 2, 10, 2, 10, 2};
  EXPECT_TRUE(agree(lane_of(runner.customer_costs({true, 2, centres}), 0), {1 + 1 + 2, 1 + 7 + 6}));
  EXPECT_TRUE(agree(lane_of(runner.customer_costs({false, 2, centres}), 1), {4 * (81 + 81), 4 * (49 + 1)}));
}

TEST_P(ByHand, OutlineIsOfCompleteDaysThatVary) {
  std::vector<float> peaked(24, 1.0F);
  peaked[5] = 25.0F;  // The mean is 2.
  std::vector<float> with_gap = peaked;
  with_gap[0] = kGap;
  Case one = Case::of_rows({peaked, with_gap, std::vector(24, 3.0F)}, {}, Metric::kManhattan);
  one.list.tiles[0].day = 7;
  const std::vector<double> outlines = Runner(backend(), one).scan(Scan::kOutline);
  std::vector<double> expected(kHalfHours, 0.5 / 1.2);
  expected[10] = expected[11] = 12.5 / 13.2;
  expected.insert(expected.end(), {1, 7});
  EXPECT_TRUE(agree(lane_of(outlines, 0), expected));
  for (const int lane : {1, 2}) EXPECT_TRUE(agree(lane_of(outlines, lane), std::vector(kOutlineValues, 0.0)));
}

TEST_P(ByHand, HoursCountOnlyIfTheyWereReadWhole) {
  std::vector<float> day(48);
  std::iota(day.begin(), day.end(), 0.0F);  // Hour h sums to 4 h + 1.
  day[1] = kGap;
  std::vector<float> kinds(kHoursOfDay, 0.0F);
  kinds[0] = kinds[1] = kinds[2] = kDark + kNight;
  kinds[11] = kinds[12] = kNoon + kLight;
  kinds[15] = kLight;
  kinds[20] = kNight;
  const Case one = Case::of_rows({day}, {}, Metric::kManhattan);
  EXPECT_TRUE(
      agree(lane_of(Runner(backend(), one).scan(Scan::kHours, kinds), 0), {23, 5, 9, 45, 61, 5 + 9 + 81}));
}

TEST_P(ByHand, ForecastCountsOnlyWhereThereIsAReading) {
  Case one = Case::of_rows({{1, 2}, {3, kGap}, {5, 6}}, {}, Metric::kManhattan);
  one.list.weight[0] = 10.0F;
  one.list.weight[1] = 20.0F;
  one.list.scale[0] = 99.0F;  // Loads are in kWh, unscaled.
  const std::vector<float> curves = {0.125F, 0.25F, 0.5F, 2.0F};
  std::vector<std::int32_t> curve(kLanes, 0);
  std::vector<std::int32_t> group(kLanes, 0);
  curve[2] = group[2] = 1;
  std::vector<std::int64_t> sums(9, 0);
  const LoadQuery forecast{.groups = 2,
                           .group = group,
                           .curve_count = 2,
                           .curves = curves,
                           .curve = curve,
                           .scales = {4.0, 4.0},
                           .sums = sums};
  // The second query has weights of its own, and leaves the last customer out.
  std::vector<std::int32_t> others(kLanes, 0);
  others[2] = -1;
  const std::vector<float> halves(kLanes, 0.5F);
  std::vector<std::int64_t> squares(5, 100);
  const LoadQuery moments{
      .group = others, .weight = halves, .power = 2, .scales = {2.0, 8.0}, .sums = squares};
  Runner(backend(), one).rows().load_sums(std::array{forecast, moments});
  // In quarters. The errors are 0.25 + 0.5, 0.5, and 4.5 + 4.
  EXPECT_EQ(sums, (std::vector<std::int64_t>{16, 8, 15, 10, 20, 24, 2, 8, 39}));
  EXPECT_EQ(squares, (std::vector<std::int64_t>{110, 104, 108, 104, 100}));
}

TEST_P(ByHand, DrawNeverPicksARowOnAPrototype) {
  const Case one = Case::of_rows({{1}, {1}, {7}, {2}}, {{1}, {2}}, Metric::kEuclidean);
  Runner runner(backend(), one);
  for (std::uint64_t key = 0; key < 4; ++key) EXPECT_EQ(ticket_row(runner.tickets(key)[0]), 2U);
  const Case covered = Case::of_rows({{1}, {2}}, {{1}, {2}}, Metric::kEuclidean);
  EXPECT_EQ(Runner(backend(), covered).tickets(0)[0], kNoTicket);
}

TEST_P(ByHand, ValiditySumsCountRowsAlike) {
  // Row 1 lies 1 and 2 from the prototypes, so u = 4/5 and 1/5. Row 3 lies on the second.
  Case one = Case::of_rows({{1, kGap}, {3, 0}}, {{0, 0}, {3, 0}}, Metric::kManhattan);
  one.list.weight[0] = 50.0F;
  Runner runner(backend(), one);
  EXPECT_TRUE(agree(runner.partition_sums(), {2, 0.68 + 1, 2 * (0.64 * 1 + 0.04 * 4), 0.5 + 1, 0.64, 1.04}));
  EXPECT_TRUE(agree(runner.covariance_sums(), {0.64, 0, 0, 0, 0.16, 0, 0, 0, 0.64, 0, 0, 0, 1.04, 1, 1, 1}));
  // With W = 1/2 the radii of row 1 are 2 * 1/4 and 2 * 1.
  EXPECT_TRUE(agree(runner.central_mass(0.5F), {0.8 + 1}));
}

}  // namespace slpforge::kernels::testing
