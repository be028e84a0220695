#include <cmath>
#include <numbers>
#include <numeric>

#include "model/forecast.hpp"
#include "sample/calibration.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

Model flat_model(const Clock& clock) {
  Model model{clock, bdew_calendar(), 2023};
  model.add_profile("all", Matrix<double>(9, clock.slots, 1e-4), {});
  return model;
}

}  // namespace

TEST(Dynamization, BdewPolynomialMatchesTheCheckValues) {
  const auto at = [](int day) { return Dynamization::bdew().at(make_date(2024, 1, 1) + Days(day - 1)); };
  EXPECT_THAT((std::vector{at(1), at(100), at(200), at(300), at(366)}),
              Pointwise(DoubleNear(1e-8), {1.24203012, 1.0288, 0.7848, 1.0168, 1.25968523}));
}

TEST(Dynamization, FourierFitRecoversTheThesisEquationAndUses366DaysInALeapYear) {
  const Dynamization thesis{Dynamization::Form::kFourier, {1, 0.23654, 0.05169}};
  EXPECT_NEAR(thesis.at(make_date(2024, 7, 1)), 1 - 0.23654, 1e-12);  // Day 183 of 366
  const Loads loads = year_of_loads([&](Date date) { return 5 * thesis.at(date); }, [](Date) { return 0; });
  EXPECT_THAT(fit_season(loads, 0, 1).coefficients, Pointwise(DoubleNear(1e-9), thesis.coefficients));
}

TEST(Dynamization, StaysPositiveForALoadThatStopsInSummer) {
  const Dynamization season = fit_season(
      year_of_loads([](Date date) { return month_of(date) < 3 ? 1.0 : 0.0; }, [](Date) { return 0; }), 0, 3);
  EXPECT_NEAR(season.lowest(), 0.05, 1e-9);
  EXPECT_NEAR(season.coefficients[0], 1.0, 1e-12);
}

TEST(Forecast, RefiningKeepsEnergyAndSignAndFollowsTheNeighbours) {
  // Slopes 4/3 and 8/3: half-way, the cubic has reached 2/2 + (4/3 - 8/3) / 8.
  EXPECT_THAT(refine_interval(1, 2, 4, 2), Pointwise(DoubleNear(1e-12), {5.0 / 6, 7.0 / 6}));
  EXPECT_THAT(refine_interval(3, 3, 3, 4), ::testing::Each(DoubleNear(0.75, 1e-12)));
  const std::vector<double> valley = refine_interval(100, 0.01, 0, 4);
  EXPECT_THAT(valley, ::testing::Each(::testing::Gt(0.0)));
  EXPECT_NEAR(std::accumulate(valley.begin(), valley.end(), 0.0), 0.01, 1e-15);
}

TEST(Forecast, HasEveryRealIntervalAtAnyResolution) {
  const Model model = flat_model({"Europe/London", 48, {}});
  const auto shares = [&](Date date, int minutes) {
    std::vector<double> all;
    forecast_shares(Forecaster(model), std::array{0}, {date, date, minutes},
                    [&](Instant, std::span<const double> one) { all.push_back(one[0]); });
    return all;
  };
  EXPECT_EQ(shares(make_date(2014, 3, 30), 0), std::vector(46, 1e-4));
  EXPECT_EQ(shares(make_date(2014, 10, 26), 60), std::vector(25, 2e-4));
  EXPECT_THAT(shares(make_date(2014, 10, 26), 15), Pointwise(DoubleNear(1e-15), std::vector(100, 0.5e-4)));
  EXPECT_THAT(refusal([&] { shares(make_date(2014, 1, 1), 20); }), HasSubstr("`slot_minutes` 20"));
}

TEST(Verify, RejectsBrokenModels) {
  const Model good = flat_model({"UTC", 24, {}});
  const auto verdict = [&](const std::function<void(Model&)>& damage) {
    Model model = good;
    damage(model);
    return refusal([&] { verify(model, "m"); });
  };
  EXPECT_EQ(verdict([](Model&) {}), "accepted");
  EXPECT_THAT(verdict([](Model& model) { model.patterns[3](0, 5) = kMissing; }),
              HasSubstr("lacks a proper value"));
  EXPECT_THAT(verdict([](Model& model) { model.calendar.rules.pop_back(); }), HasSubstr("2023-09-15"));
  EXPECT_THAT(verdict([](Model& model) {
                model.dynamizations[0] = {Dynamization::Form::kFourier, {1, 2, 0}};
              }),
              HasSubstr("not positive"));
  EXPECT_THAT(verdict([](Model& model) { model.profiles[0].name = "P1"; }), HasSubstr("missing"));
}

}  // namespace slpforge::testing
