#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "customers/information.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"
#include "tracking/facilities.hpp"
#include "tracking/history.hpp"
#include "tracking/medians.hpp"
#include "tracking/track.hpp"

namespace slpforge::testing {
namespace {

/// Section 4 of Le Ray and Pinson: four shapes that drift, and a fifth that a quarter of the customers has
/// from day 100 to day 199.
struct Experiment {
  const char* name;
  double noise;
  /// The hours over which the noise is correlated.
  double memory;
  /// Whether those who change come from one cluster, or from all.
  bool from_one;

  static constexpr int kCustomers = 1000;
  static constexpr int kDays = 300;

  [[nodiscard]] int truth(int customer, int day) const {
    const bool changes = from_one ? customer % 4 == 0 && customer < 700 : customer < 250;
    return changes && day >= 100 && day < 200 ? 4 : customer % 4;
  }

  static double shape(int cluster, int day, int hour) {
    const auto bump = [&](double at, double width) { return std::exp(-std::pow((hour - at) / width, 2)); };
    const double drift = day / 300.0;
    if (cluster == 0) return 0.3 + 0.35 * bump(7, 2) + (0.6 - 0.1 * drift) * bump(19 + drift, 2.5);
    if (cluster == 1) return 0.25 + 0.7 * bump(12 + drift, 4.5);
    if (cluster == 2) return 0.55 + 0.1 * drift + 0.3 * bump(11, 3) + 0.3 * bump(18, 3);
    if (cluster == 3) return 0.3 + (0.3 + 0.2 * drift) * bump(13, 2) + 0.65 * bump(21, 2);
    return 0.3 + 0.6 * bump(3, 3) + 0.3 * bump(19, 2);
  }

  [[nodiscard]] MemorySource readings() const {
    const Layout layout = plain_layout(kCustomers, kDays);
    Random random(3, Purpose::kSynthetic);
    const double kept = std::exp(-1.0 / memory);
    std::vector<float> kwh;
    for (int day = 0; day < kDays; ++day) {
      for (int customer = 0; customer < kCustomers; ++customer) {
        double wander = random.normal();
        for (int hour = 0; hour < 24; ++hour) {
          wander = kept * wander + std::sqrt(1.0 - kept * kept) * random.normal();
          kwh.push_back((1 + customer % 7) * (shape(truth(customer, day), day, hour) + noise * wander));
        }
      }
    }
    return {layout, kwh};
  }
};

void PrintTo(const Experiment& experiment, std::ostream* out) { *out << experiment.name; }

double normalised_mutual_information(const std::vector<int>& a, const std::vector<int>& b) {
  const auto entropy = [&](int of_a, int of_b) {
    std::map<std::pair<int, int>, double> counts;
    for (std::size_t at = 0; at < a.size(); ++at) ++counts[{of_a * a[at], of_b * b[at]}];
    std::vector<double> amounts;
    for (const auto& [labels, count] : counts) amounts.push_back(count);
    return entropy_of(amounts);
  };
  return (entropy(1, 0) + entropy(0, 1) - entropy(1, 1)) / std::sqrt(entropy(1, 0) * entropy(0, 1));
}

TrackState tracked(const Source& source, const TrackOptions& options = {}) {
  TrackState state{.options = options};
  track(state, source, {}, Engine::local());
  return state;
}

MemorySource hourly(int customers, int days, const std::function<double(int, int, int)>& kwh) {
  const Layout layout = plain_layout(customers, days, make_date(2023, 2, 6));
  return {layout, readings_from(layout, [&](int customer, Date date, int slot) {
            return kwh(customer, days_between(layout.first_date, date), slot);
          })};
}

class PapersExperiment : public ::testing::TestWithParam<Experiment> {};

}  // namespace

TEST_P(PapersExperiment, FindsFourThenFiveThenFourClusters) {
  const TrackState state = tracked(GetParam().readings());
  double information = 0.0;
  for (int day = 0; day < Experiment::kDays; ++day) {
    std::vector<int> truth;
    for (const std::string& id : state.customers)
      truth.push_back(GetParam().truth(std::stoi(id.substr(1)), day));
    information += normalised_mutual_information(truth, state.days[day].labels) / Experiment::kDays;
    if (day < 100 || day % 100 >= 2)
      ASSERT_EQ(state.days[day].clusters.size(), day / 100 == 1 ? 5U : 4U) << "day " << day;
  }
  EXPECT_GE(information, 0.9);
  RecordProperty("nmi", std::to_string(information));
  ASSERT_EQ(state.events.size(), 6U);
  // Where 175 of 250 change, their cluster follows them, and the new one is of those who stay as they were.
  EXPECT_NEAR(outcome_of(state.events[4], state).customers, GetParam().from_one ? 75 : 250, 10);
}

INSTANTIATE_TEST_SUITE_P(Track, PapersExperiment,
                         ::testing::Values(Experiment{"Quiet", 0.02, 2.0, false},
                                           Experiment{"Noisy", 0.12, 2.0, false},
                                           Experiment{"SlowNoise", 0.08, 10.0, false},
                                           Experiment{"FromOneCluster", 0.08, 3.0, true}),
                         [](const auto& info) { return info.param.name; });

TEST(Track, SmoothsDistancesByEquationSeven) {
  // Flat days of 1 and 0.5, so a distance is 24 times the gap. Customer 0 has 0.5 on the third day.
  const MemorySource source = hourly(12, 3, [](int customer, int day, int) {
    return customer >= 6 || (customer == 0 && day == 2) ? 0.5 : 1.0;
  });
  std::vector<GivenPeak> peaks;
  for (const std::string& id : source.layout().customers) peaks.push_back({id, 1.0});
  TrackState state{.options = {.clusters = 2,
                               .smoothing = 0.5,
                               .facility_cost = 1e9,
                               .merge_distance = 0.0,
                               .peaks = PeakSource::kFile}};
  track(state, source, peaks, Engine::local());
  std::vector<float> smoothed = {state.clusters[0].smoothed[0], state.clusters[1].smoothed[0]};
  std::sort(smoothed.begin(), smoothed.end());
  EXPECT_THAT(smoothed, ElementsAre(FloatNear((3.0 + 6.0) / 1.75, 1e-4), FloatNear(12.0 / 1.75, 1e-4)));
  EXPECT_THAT(
      flows_between(state.days[1], state.days[2]),
      ::testing::Contains(::testing::Pair(std::pair(state.days[0].labels[0], state.days[0].labels[2]), 1)));
}

TEST(Track, ThePapersRuleOpensAtTheMostLikelyCount) {
  // Four chances of 0.45 make 2 the most likely count, and four of 0.35 make it 1.
  EXPECT_TRUE(likely_to_open(std::vector(4, 45.0F), 100.0, 2));
  EXPECT_FALSE(likely_to_open(std::vector(4, 35.0F), 100.0, 2));
  EXPECT_FALSE(likely_to_open({500.0F, 0.0F}, 100.0, 2));
  EXPECT_TRUE(likely_to_open(std::vector(5000, 90.0F), 100.0, 2));

  const MemorySource source = hourly(20, 6, [](int customer, int day, int slot) {
    return slot == (customer < 6 && day >= 2 && day < 4 ? 3 : 18) ? 1.0 : 0.1;
  });
  const TrackState state = tracked(
      source,
      {.clusters = 1, .smoothing = 0.0, .facility_cost = 4.0, .merge_distance = 0.1, .min_customers = 1});
  std::vector<std::size_t> counts;
  for (const TrackedDay& day : state.days) counts.push_back(day.clusters.size());
  EXPECT_THAT(counts, ElementsAre(1, 1, 2, 2, 1, 1));
}

TEST(Track, MediansAreExactAndOfAnEvenCountTheLower) {
  Matrix<float> rows;
  for (const float value : {0.3F, -2.0F, 0.30000004F, 9.0F, 0.0F, -1e-9F, 1e6F, 5.0F})
    rows.append(std::vector{value, -value});
  const GroupCurves medians =
      group_medians(rows, std::vector{0, 0, 0, 0, 2, 2, 2, -1}, 3, Engine::local().ranks);
  EXPECT_THAT(medians.sizes, ElementsAre(4, 0, 3));
  EXPECT_THAT(medians.curves.values(), ElementsAre(0.3F, -0.30000004F, 0.0F, 0.0F, 0.0F, 0.0F));
}

TEST(Track, ABehaviourOpensAClusterOnlyIfItOutlastsItsTrial) {
  // From day 10, one home in twenty adds a load at night, and four of those give it up after a day.
  const auto opening_days = [](int lasts, const TrackOptions& options) {
    const MemorySource source = hourly(400, 20, [&](int customer, int day, int slot) {
      Random random(5, Purpose::kSynthetic, {customer, day, slot});
      const bool is_new = customer % 20 == 0 && day >= 10 && day < 10 + lasts && slot < 4;
      const bool gives_up = customer % 100 == 0 && day > 10;
      return 0.1 + (slot == 19 ? 1.0 : 0.1 * std::abs(random.normal())) + (is_new && !gives_up ? 0.4 : 0.0);
    });
    std::vector<int> days;
    const TrackState state = tracked(source, options);
    for (const TrackEvent& event : state.events) {
      if (event.cause != Cause::kNewBehaviour) continue;
      days.push_back(days_between(source.layout().first_date, event.date));
      EXPECT_EQ(outcome_of(event, state).customers, 16);
    }
    return days;
  };
  EXPECT_THAT(opening_days(10, {.clusters = 1}), ElementsAre(13));
  EXPECT_THAT(opening_days(3, {.clusters = 1}), ElementsAre());
  EXPECT_THAT(opening_days(3, {.clusters = 1, .trial_days = 2}), ElementsAre(12));
}

TEST(Track, ThePapersRecipeScalesItsThresholdsAndKeepsSmallClusters) {
  const TrackOptions paper = TrackOptions::preset(TrackRecipe::kLeRay, plain_layout(13'241, 1));
  EXPECT_EQ(paper.facility_cost, 950.0);
  EXPECT_EQ(paper.merge_distance, 0.13);
  const TrackOptions finer =
      TrackOptions::preset(TrackRecipe::kLeRay, plain_layout(26'482, 1, make_date(2023, 1, 1), 48));
  EXPECT_EQ(finer.facility_cost, 3800.0);
  EXPECT_EQ(finer.merge_distance, 0.26);

  // From day 2, only customer 0 is left with the peak at 3 h.
  const MemorySource source = hourly(20, 9, [](int customer, int day, int slot) {
    return slot == (customer < (day < 2 ? 8 : 1) ? 3 : 18) ? 1.0 : 0.1;
  });
  TrackOptions options{.clusters = 2, .smoothing = 0.0, .facility_cost = 1e9, .merge_distance = 0.1};
  EXPECT_THAT(tracked(source, options).days.back().sizes, ElementsAre(20));
  options.recipe = TrackRecipe::kLeRay;
  EXPECT_THAT(tracked(source, options).days.back().sizes, ::testing::UnorderedElementsAre(1, 19));
}

TEST(Track, BridgesShortGapsAndSkipsDaysWithLongOnes) {
  std::vector<float> row = {kMissing, 2, kMissing, kMissing, 8, 1, 1, 1, 1, 1, 1, 1};
  ASSERT_TRUE(bridge_gaps(row));
  EXPECT_THAT(row, ElementsAre(2, 2, 4, 6, 8, 1, 1, 1, 1, 1, 1, 1));

  const TrackState state = tracked(hourly(8, 4, [](int customer, int day, int slot) {
    return day == 2 || (day == 1 && slot < 6 + customer % 2) ? kMissing : 1.0 + slot;
  }));
  ASSERT_EQ(state.days.size(), 3U);
  EXPECT_THAT(state.days[1].labels, ElementsAre(1, 0, 1, 0, 1, 0, 1, 0));
}

TEST(Track, OneCustomerAndSilentMetersGetOneCluster) {
  for (const int customers : {1, 30}) {
    const TrackState state = tracked(hourly(customers, 9, [](int, int, int) { return 0.0; }));
    EXPECT_THAT(state.days.back().sizes, ElementsAre(customers));
    EXPECT_EQ(compare_with_static_k_means(state).all.static_days, 0.0);
  }
}

}  // namespace slpforge::testing
