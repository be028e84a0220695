#include <cmath>

#include "scoring/errors.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(Errors, MatchTheHandCalculation) {
  // Two portfolios and the rest, in two slots: 0 to 12 h is off-peak, and 12 to 24 h starts in the peak.
  Loads loads{3, {make_date(2023, 1, 2)}, {0}, {}, {}, {9.0}};
  for (const auto& read : {std::array{1.0, 3.0}, {2, 6}, {2, 1}}) loads.read_kwh.append(read);
  for (const auto& forecast : {std::array{2.0, 2.0}, {2, 4}, {2, 1}}) loads.expected_kwh.append(forecast);
  const Score score = score_loads(loads).value();
  EXPECT_DOUBLE_EQ(score.error(ErrorKind::kTotal), (1.0 + 3.0) / 15);
  EXPECT_DOUBLE_EQ(score.error(ErrorKind::kPortfolio), (2.0 / 4 + 2.0 / 8) / 2);
  EXPECT_DOUBLE_EQ(score.error(ErrorKind::kCustomer), 9.0 / 15);
  EXPECT_DOUBLE_EQ(*score.band(Band::kBase).mape, (0.2 + 0.3) / 2);
  EXPECT_DOUBLE_EQ(*score.band(Band::kBase).nrmse, std::sqrt(10.0 / 125));
  EXPECT_DOUBLE_EQ(*score.band(Band::kPeak).mape, 0.3);
  EXPECT_DOUBLE_EQ(*score.band(Band::kOffPeak).nrmse, 0.2);
}

TEST(Errors, GainIntervalComesFromWholeWeeks) {
  const Score baseline = score_of(std::vector(8, 1.0));
  // Four weeks gain 0.4 and four lose 0.2. Of eight draws, at most 1 is a good week in 3.5 % of cases, and
  // none in 0.4 %.
  const Gain unsure =
      gain_over(baseline, score_of({0.6, 0.6, 0.6, 0.6, 1.2, 1.2, 1.2, 1.2}), ErrorKind::kTotal, 1);
  EXPECT_NEAR(unsure.value, 0.1, 1e-12);
  EXPECT_NEAR(unsure.interval->first, (0.4 - 7 * 0.2) / 8, 1e-12);
  EXPECT_NEAR(unsure.interval->second, (7 * 0.4 - 0.2) / 8, 1e-12);
  EXPECT_FALSE(unsure.is_certain());
  EXPECT_TRUE(gain_over(baseline, score_of(std::vector(8, 0.9)), ErrorKind::kTotal, 1).is_certain());
  EXPECT_FALSE(gain_over(score_of({1, 1}), score_of({0.5, 0.5}), ErrorKind::kTotal, 1).interval);
}

}  // namespace slpforge::testing
