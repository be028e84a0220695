#include <omp.h>

#include <cmath>
#include <tuple>

#include "kernels/draw.hpp"
#include "tests/kernels/backend_suite.hpp"

namespace slpforge::kernels::testing {
namespace {

Backend& reference() {
  static const std::unique_ptr<Backend> backend = make_reference_backend();
  return *backend;
}

constexpr std::array kMetrics = {Metric::kEuclidean, Metric::kManhattan, Metric::kExponential};

std::vector<std::uint32_t> drawn_rows(const std::vector<std::int64_t>& tickets) {
  std::vector<std::uint32_t> rows;
  for (const std::int64_t ticket : tickets) rows.push_back(ticket_row(ticket));
  return rows;
}

}  // namespace

TEST_P(LikeTheReference, FusedPassAtAllUsualSizes) {
  std::size_t turn = 0;
  for (const int slots : {24, 48, 96}) {
    for (const int clusters : {2, 3, 10, 25, 64}) {
      const Case one = Case::random(37, 2, slots, clusters, kMetrics[turn++ % kMetrics.size()], 0.05);
      EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4))
          << slots << " x " << clusters;
    }
  }
}

TEST_P(LikeTheReference, FusedPassWithFewGapsAndWithNegativeValues) {
  for (const auto& [slots, clusters, metric] :
       {std::tuple(24, 16, Metric::kEuclidean), std::tuple(48, 9, Metric::kManhattan),
        std::tuple(96, 4, Metric::kManhattan)}) {
    Case one = Case::random(64, 3, slots, clusters, metric, 0.01);
    // A row on a prototype, with a weight that makes it nearly all of its cluster, and a gap.
    const TileRef& tile = one.list.tiles[1];
    one.list.weight[5] = 1e6F;
    for (int slot = 0; slot < slots; ++slot) {
      one.tiles[(tile.tile * slots + slot) * kLanes + 5] = slot == 3 ? kGap : 50.0F;
      one.prototypes[slot] = 50.0F * (tile.factor * one.list.scale[5]);
    }
    const auto sums = [&](Backend& on) {
      std::vector<std::int64_t> raw(3 * one.problems().fuzzy_size(), 0);
      Runner(on, one).rows().fuzzy_sums(one.problems(), {0x1p30, 0x1p30}, raw);
      std::vector<double> first;
      for (std::size_t at = 0; at < 2 * one.problems().values(); ++at) first.push_back(0x1p-30 * raw[at]);
      return first;
    };
    EXPECT_TRUE(agree(sums(backend()), sums(reference()), 1e-4)) << slots;
  }
  Case one = Case::random(64, 2, 48, 7, Metric::kManhattan, 0.01);
  for (float& value : one.tiles) value -= 3.0F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4));
  for (float& value : one.prototypes) value -= 3.0F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4));
}

TEST_P(LikeTheReference, FusedPassAtOddSizes) {
  for (const auto& [slots, clusters] : {std::pair{1, 1}, {5, 7}, {23, 6}, {7, 70}}) {
    for (const Metric metric : kMetrics) {
      const Case one = Case::random(5, 2, slots, clusters, metric, 0.3);
      EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4))
          << slots << " x " << clusters;
    }
  }
}

TEST_P(LikeTheReference, FusedPassAtAnyFuzzifier) {
  Case one = Case::random(64, 2, 24, 5, Metric::kManhattan, 0.05);
  for (const float fuzzifier : {1.0F, 1.05F, 1.2F, 1.3F, 2.0F, 3.0F, 4.5F}) {
    one.fuzzifier = fuzzifier;
    EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4))
        << fuzzifier;
  }
}

TEST_P(LikeTheReference, ExponentialDistanceWithSpikesAndNegativeReadings) {
  Case one = Case::random(20, 2, 24, 4, Metric::kExponential, 0.05);
  one.tiles[1] = -30.0F;
  one.tiles[one.tiles.size() - kLanes + 2] = 400.0F;
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4));
}

TEST_P(LikeTheReference, SetWithNoProblemIsPassedOver) {
  Case one = Case::random(20, 2, 24, 4, Metric::kEuclidean, 0.05);
  one.first = {0, 0, 3};
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4));
}

TEST_P(LikeTheReference, RankWithNoRowsAddsNothing) {
  Case one = Case::random(20, 2, 24, 4, Metric::kEuclidean, 0.05);
  one.tiles.clear();
  one.list = {};
  Runner runner(backend(), one);
  EXPECT_TRUE(agree(runner.fuzzy_sums(), std::vector<double>(3 * (2 * 4 * 24 + 1), 0.0)));
  EXPECT_EQ(runner.tickets(1)[0], kNoTicket);
  EXPECT_TRUE(runner.votes().empty());
}

TEST_P(LikeTheReference, SumsAreTheSameBitsOnAnyThreadsAndInAnyShards) {
  // Nine days are a full batch and a short one.
  Case one = Case::random(70, 9, 24, 6, Metric::kManhattan, 0.02);
  one.first = {0, 1, 2};
  const int threads = omp_get_max_threads();
  const std::vector<std::int64_t> whole = Runner(backend(), one).raw_fuzzy_sums();
  EXPECT_TRUE(agree(Runner(backend(), one).fuzzy_sums(), Runner(reference(), one).fuzzy_sums(), 1e-4));

  omp_set_num_threads(threads == 1 ? 2 : 1);
  std::vector<std::int64_t> joined(whole.size(), 0);
  for (const Segment& segment : one.list.segments) {
    Case shard = one;
    const std::span<const TileRef> tiles = one.list.tiles_of(segment);
    shard.list.tiles.assign(tiles.begin(), tiles.end());
    shard.list.segments = {{0, segment.count, segment.set}};
    Runner(backend(), shard).rows().fuzzy_sums(shard.problems(), {kScale, kScale}, joined);
  }
  omp_set_num_threads(threads);
  EXPECT_EQ(joined, whole);
}

TEST_P(LikeTheReference, DrawsAndVotes) {
  for (const Metric metric : kMetrics) {
    Case one = Case::random(70, 3, 24, 7, metric, 0.1);
    EXPECT_EQ(Runner(backend(), one).votes(), Runner(reference(), one).votes());
    EXPECT_EQ(drawn_rows(Runner(backend(), one).tickets(5)), drawn_rows(Runner(reference(), one).tickets(5)));
  }
  const Case first_draw = Case::random(70, 3, 24, 0, Metric::kManhattan, 0.1);
  EXPECT_EQ(Runner(backend(), first_draw).tickets(9), Runner(reference(), first_draw).tickets(9));
}

TEST_P(LikeTheReference, ScansAndCosts) {
  for (const int slots : {7, 24, 32, 96}) {
    const Case one = Case::random(70, 4, slots, 2, Metric::kManhattan, 0.01);
    std::vector<float> table(std::size_t{8} * 19 * slots);
    for (std::size_t at = 0; at < table.size(); ++at) table[at] = static_cast<float>(at % 17 % 16);
    Runner ours(backend(), one);
    Runner theirs(reference(), one);
    for (const Scan scan : {Scan::kTotals, Scan::kOutline, Scan::kHours, Scan::kMeans, Scan::kReach}) {
      if (scan == Scan::kHours && slots % kHoursOfDay != 0) continue;
      EXPECT_TRUE(agree(ours.scan(scan, table), theirs.scan(scan, table)))
          << static_cast<int>(scan) << " " << slots;
    }
    for (const bool absolute : {true, false})
      EXPECT_TRUE(
          agree(ours.customer_costs({absolute, 19, table}), theirs.customer_costs({absolute, 19, table})));
  }
}

TEST_P(LikeTheReference, LoadsOfManyQueriesInOnePass) {
  for (const int slots : {7, 24, 100}) {
    const Case one = Case::random(70, 3, slots, 2, Metric::kManhattan, 0.1);
    const std::size_t places = one.list.segments.size() * kLanes;
    std::vector<float> curves(std::size_t{6} * 3 * slots);
    for (std::size_t at = 0; at < curves.size(); ++at) curves[at] = static_cast<float>(at % 13) / 8.0F;
    std::vector<std::int32_t> curve(places);
    std::vector<std::int32_t> few(places);
    std::vector<std::int32_t> many(places);
    for (std::size_t place = 0; place < places; ++place) {
      curve[place] = static_cast<std::int32_t>(place % 3);
      few[place] = static_cast<std::int32_t>(place / 3 % 6) - 1;
      many[place] = static_cast<std::int32_t>(place * 7 % 71);
    }
    const auto results = [&](Backend& on) {
      std::vector<LoadQuery> queries = {
          {.groups = 5, .group = few, .curve_count = 3, .curves = curves, .curve = curve},
          {.groups = 71, .group = many},
          {.groups = 5, .group = few, .weight = one.list.scale, .power = 1 + slots % 3}};
      std::vector<std::vector<std::int64_t>> sums;
      for (LoadQuery& query : queries) {
        query.scales = {kScale, kScale};
        query.sums = sums.emplace_back(6 * query.day_size(slots), 0);
      }
      Runner(on, one).rows().load_sums(queries);
      std::vector<double> all;
      for (const std::vector<std::int64_t>& own : sums) {
        for (const std::int64_t sum : own) all.push_back(static_cast<double>(sum) / kScale);
      }
      return all;
    };
    EXPECT_TRUE(agree(results(backend()), results(reference()))) << slots;
  }
}

TEST_P(LikeTheReference, ValiditySums) {
  for (const Metric metric : kMetrics) {
    const Case one = Case::random(40, 2, 6, 5, metric, 0.1);
    Runner ours(backend(), one);
    Runner theirs(reference(), one);
    EXPECT_TRUE(agree(ours.partition_sums(), theirs.partition_sums(), 1e-4));
    if (metric != Metric::kManhattan) continue;
    // Products of either sign cancel, so they are compared on the scale of their weights.
    const auto shifted = [](std::vector<double> sums) {
      for (double& sum : sums) sum += 10.0;
      return sums;
    };
    EXPECT_TRUE(agree(shifted(ours.covariance_sums()), shifted(theirs.covariance_sums())));
    const std::vector<double> central = theirs.central_mass(0.5F, 0.3F);
    EXPECT_GT(central[0], 1.0);
    EXPECT_TRUE(agree(ours.central_mass(0.5F, 0.3F), central, 1e-4));
  }
}

}  // namespace slpforge::kernels::testing
