#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "customers/information.hpp"
#include "customers/target.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

/// From Monday 6 February 2023. No holiday falls in its first 60 days.
Targeting targeted(int customers, int days, const TargetOptions& options,
                   const std::function<double(int, int, int)>& kwh) {
  const Layout layout = plain_layout(customers, days, make_date(2023, 2, 6));
  const MemorySource source(layout, readings_from(layout, [&](int customer, Date date, int slot) {
                              return kwh(customer, days_between(layout.first_date, date), slot);
                            }));
  const Engine engine = Engine::local();
  return target(Panel(source, engine), options);
}

std::string texts_of(const std::vector<DayPeriod>& periods) {
  std::vector<std::string> texts;
  for (const DayPeriod& period : periods) texts.push_back(period.text());
  return join(texts, ",");
}

}  // namespace

TEST(Entropy, HasThePapersValues) {
  EXPECT_NEAR(entropy_of(std::vector(93, 1.0)) / std::log(10.0), 1.9685, 5e-5);
  EXPECT_NEAR(entropy_of(std::vector{97.0, 1.0, 1.0, 1.0}) / std::log(10.0), 0.06 - 0.97 * std::log10(0.97),
              1e-12);
  EXPECT_EQ(entropy_of(std::vector{0.0, 5.0}), 0.0);
}

TEST(Sax, BreakpointsAreQuantilesAndDistancesAreTheModifiedMindist) {
  LevelHistogram levels;
  for (int step = 0; step <= 1000; ++step) levels.add(step / 1000.0F);
  const Alphabet alphabet(levels, 4, parse_periods("22:00-02:00,02:00-11:00", ""), 24);
  EXPECT_THAT(alphabet.edges(), Pointwise(DoubleNear(1e-4), std::vector{0.0, 0.25, 0.5, 0.75, 1.0}));
  const Word one = alphabet.extend(alphabet.extend(0, 0.1F), 0.5F);
  const Word other = alphabet.extend(alphabet.extend(0, 0.3F), 0.0F);
  EXPECT_EQ(alphabet.spell(one), "ac");
  EXPECT_EQ(alphabet.spell(other), "ba");
  const std::vector<float> a = alphabet.point_of(one);
  const std::vector<float> b = alphabet.point_of(other);
  EXPECT_NEAR(std::hypot(a[0] - b[0], a[1] - b[1]), std::sqrt(4 * 0.25 * 0.25 + 9 * 0.5 * 0.5), 1e-4);
}

TEST(Sax, IndicesFollowEquationsEightAndNine) {
  // Centres at 1 and 11. Mean distances 1.5 and 1; mean squares 3 and 1.
  const CutIndices indices = indices_of_cut(Matrix<float>(4, 1, {0.0F, 4.0F, 10.0F, 12.0F}),
                                            std::vector{3.0, 1.0, 1.0, 1.0}, std::vector{0, 0, 1, 1});
  EXPECT_NEAR(indices.davies_bouldin.value_or(0.0), 0.25, 1e-9);
  EXPECT_NEAR(indices.mia, std::sqrt(2.0), 1e-9);
}

TEST(DayPeriods, MayCrossMidnightAndShareASlot) {
  const std::vector<DayPeriod> periods = parse_periods("22:30, 1:00", "");
  EXPECT_EQ(texts_of(periods), "01:00-22:30,22:30-01:00");
  const Matrix<float> weights = period_weights(periods, 24);
  EXPECT_THAT((std::vector{weights(1, 21), weights(1, 22), weights(1, 0), weights(1, 1)}),
              ElementsAre(0, 0.5, 1, 0));
  EXPECT_THAT(refusal([] { parse_periods("22:00-02:00,01:00-05:00", "--periods"); }), HasSubstr("overlap"));
  EXPECT_THAT(refusal([] { parse_periods("25:00-02:00", "--periods"); }), HasSubstr("not a time of day"));
}

TEST(DayPeriods, AreProposedRoundTheClearTroughsAndPeaks) {
  const std::vector<double> day = {1, 1, 1.02, 1, 1, 1, 4, 5, 4, 2, 2, 2,
                                   2, 2, 2,    2, 2, 6, 8, 8, 7, 5, 2, 1.5};
  EXPECT_EQ(texts_of(propose_periods(day)), "06:00-09:00,09:00-17:00,17:00-22:00,22:00-06:00");
  EXPECT_EQ(propose_periods(std::vector(24, 1.0)).size(), 4U);
}

TEST(Target, TellsSteadyFromVariableCustomers) {
  // c0 peaks in the evening and c1 in the morning. c2 and c3 take turns between two and four times of day.
  const Targeting result = targeted(4, 28, {}, [](int customer, int day, int slot) {
    constexpr std::array kHours = {18, 8, 3, 12};
    return slot == kHours[customer < 2 ? customer : (day - day / 7 * 2) % (2 * customer - 2)] ? 6.0 : 0.5;
  });
  const GroupAnalysis& weekdays = result.groups[0];
  EXPECT_THAT(weekdays.ranked_entropies(),
              Pointwise(DoubleNear(1e-12), std::vector{0.0, 0.0, std::log10(2.0), std::log10(4.0)}));
  EXPECT_THAT(weekdays.ranks, ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(weekdays.habits[0].days, 20);
  EXPECT_EQ(result.groups[1].habits[0].days, 8);

  const Targeting evening =
      targeted(3, 28, {.peak_window = DayPeriod{1020, 1200}}, [](int customer, int day, int slot) {
        return slot == (customer == 0 || (customer == 2 && day % 2 == 0) ? 18 : 8) ? 6.0 : 0.5;
      });
  EXPECT_NEAR(evening.groups[0].habits[0].peak_share(), 7.0 / 17.5, 1e-6);
  ASSERT_EQ(evening.candidates.size(), 2U);
  EXPECT_EQ(std::pair(evening.candidates[0].programme, evening.candidates[0].customer),
            std::pair(Programme::kPrice, 0));
  EXPECT_EQ(std::pair(evening.candidates[1].programme, evening.candidates[1].customer),
            std::pair(Programme::kIncentive, 2));
}

TEST(Target, OddMetersGetADefinedResultOrAReason) {
  // Constant, all zero, two days only, and away for a day.
  const auto kwh = [](int customer, int day, int slot) {
    return customer == 0                                  ? 1.0
           : customer == 1 || (customer == 3 && day == 1) ? 0.0
           : customer == 2 && day > 1                     ? kMissing
                                                          : 1.0 + slot;
  };
  const Targeting result = targeted(4, 28, {}, kwh);
  EXPECT_THAT(result.left_out, ElementsAre(std::pair(1, "low consumption on all days")));
  EXPECT_THAT(result.groups[0].ranks, ElementsAre(1, 0, 3, 2));
  EXPECT_EQ(result.groups[0].habits[3].days, 19);
  EXPECT_EQ(targeted(4, 28, {.low_days = LowDays::kDropCustomer}, kwh).left_out.size(), 2U);
  EXPECT_EQ(targeted(4, 28, {.min_daily_kwh = 0.0}, kwh).groups[0].habits[1].days, 20);
}

TEST(Target, ReducesTooManyWordsByKMeans) {
  TargetOptions options{.periods = {periods_from_starts({0, 180, 360, 540, 720, 900, 1080, 1260})},
                        .symbols = 12,
                        .min_daily_kwh = 0.0};
  options.words = {.clusters = 3, .linkage = Linkage::kWard, .most_words = 300};
  const Targeting result = targeted(90, 19, options, [](int customer, int day, int slot) {
    return planted_kwh(customer, make_date(2023, 2, 6) + Days(day), slot);
  });
  const GroupAnalysis& weekdays = result.groups[0];
  ASSERT_GT(weekdays.words.words.size(), 300U);
  EXPECT_THAT(weekdays.clusters.representatives, AllOf(::testing::Gt(3), ::testing::Le(256)));
  for (int customer = 0; customer < 90; ++customer)
    EXPECT_EQ(weekdays.habits[customer].main_clusters[0] == weekdays.habits[0].main_clusters[0],
              customer % 3 == 0);
}

}  // namespace slpforge::testing
