// The online clustering of Bock's thesis, sections 5.3 and 5.4.
#include <algorithm>
#include <vector>

#include "model/forecaster.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"
#include "updates/feed.hpp"
#include "updates/refit.hpp"
#include "updates/thesis_day.hpp"

namespace slpforge::testing {

TEST(ThesisUpdate, DistancesAndMembershipsAreAsByHand) {
  Matrix<float> centres;
  centres.append(std::vector{0.0F, 5.0F, 1.0F});
  centres.append(std::vector{3.0F, 5.0F, 1.0F});
  EXPECT_THAT(manhattan_distances(std::vector{1.0F, kMissing, 1.0F}, centres), ElementsAre(1.0, 2.0));
  // With m = 2 the memberships are as 1 / 1 to 1 / 4.
  EXPECT_THAT(memberships_at({1.0, 2.0}, 2.0), Pointwise(DoubleNear(1e-12), {0.8, 0.2}));
}

TEST(ThesisUpdate, ADayIsDividedByAnnualConsumptionAndWeightedByIt) {
  // Flat loads of 1 and 3 kWh. On the second day the first customer uses 3, so its mean so far is 2.
  const Layout layout = plain_layout(2, 2);
  const MemorySource source(layout, readings_from(layout, [&](int customer, Date date, int) {
                              return customer == 0 && date == layout.first_date ? 1.0 : 3.0;
                            }));
  UpdateState state{.options = UpdateOptions::preset(UpdateRecipe::kBock)};
  state.options.prototypes = 2;
  feed(state, source, Engine::local());
  const DayDigest& day = state.days[1];
  EXPECT_NEAR(day.sizes[day.labels[0]], 1.5, 1e-4);
  EXPECT_NEAR(day.sizes[day.labels[1]], 1.0, 1e-4);
  EXPECT_NEAR(day.weights_kwh[day.labels[0]], 2.0 * 8760, 1.0);
  EXPECT_NEAR(day.weights_kwh[day.labels[1]], 3.0 * 8760, 1.0);
  EXPECT_THAT(day.mean_day, ::testing::Each(FloatNear(1.25F, 1e-5F)));
}

TEST(ThesisUpdate, TheVoteGivesTheMostFrequentPatternAndANewcomerNone) {
  // c0 to c4 peak at 7 h and c5 to c9 at 19 h. c10 peaks at 7 h on two days of three. c11 joins late.
  const Layout layout = plain_layout(12, 400);
  const MemorySource source(layout, readings_from(layout, [&](int customer, Date date, int slot) -> double {
                              const int day = days_between(layout.first_date, date);
                              if (customer == 11 && day < 100) return kMissing;
                              const bool is_early = customer < 5 || (customer == 10 && day % 3 != 0);
                              return (1 + customer) * (slot == (is_early ? 7 : 19) ? 5.0 : 1.0);
                            }));
  UpdateState state{.options = UpdateOptions::preset(UpdateRecipe::kBock)};
  state.options.day_types = 1;
  state.options.profiles = 2;
  state.options.prototypes = 2;
  feed(state, source, Engine::local());
  const Refit refit = refresh(state, Engine::local());
  const auto profile = [&](const char* id) {
    const auto& ids = refit.layout.customers;
    return refit.derivation.profiles.profile_of.at(std::find(ids.begin(), ids.end(), id) - ids.begin());
  };
  EXPECT_EQ(profile("c10"), profile("c0"));
  EXPECT_NE(profile("c5"), profile("c0"));
  EXPECT_EQ(profile("c11"), -1);
  const std::vector<double> shares =
      Forecaster(refit.derivation.profiles.model).shares(profile("c10"), make_date(2024, 3, 5));
  EXPECT_NEAR(shares[7] / shares[3], 5.0, 0.01);
  EXPECT_NEAR(shares[19] / shares[3], 1.0, 0.01);
}

}  // namespace slpforge::testing
