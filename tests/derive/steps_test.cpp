// The steps of the pipeline, each on its own.
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/random.hpp"
#include "derive/cluster_curves.hpp"
#include "derive/plan.hpp"
#include "derive/selection.hpp"
#include "model/forecast.hpp"
#include "sample/calibration.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

Score score_of(const std::vector<double>& weekly) {
  Score score;
  for (const double error : weekly) score.weeks.push_back({0, {error, error, error}});
  return score;
}

/// One group with two slots a day over 2023, and an annual consumption of 1 behind each.
Loads year_of_loads(const std::function<double(Date)>& level, const std::function<int(Date)>& type) {
  Loads loads{1};
  for (Date date = make_date(2023, 1, 1); year_of(date) == 2023; date += Days(1)) {
    loads.dates.push_back(date);
    loads.types.push_back(type(date));
    loads.read_kwh.append(std::array{level(date), 3 * level(date)});
    loads.expected_kwh.append(std::array{1.0, 1.0});
  }
  return loads;
}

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

TEST(Smoothing, TakesOutWeatherAndKeepsARealStep) {
  // A type for each month. Weeks differ by their weather, and August is a holiday season.
  const auto weather = [](Date date) {
    return 0.1 * Random(2, Purpose::kSynthetic, {week_of(date)}).normal();
  };
  const auto stray = [&](double august, bool smoothed) {
    const auto level = [&](Date date) { return month_of(date) == 8 ? august : 1.0; };
    const Loads raw = year_of_loads([&](Date date) { return level(date) + weather(date); },
                                    [](Date date) { return month_of(date) - 1; });
    const Matrix<double> shapes = mean_shapes(
        smoothed ? without_weather(raw, DayFacts::of(raw.dates, {"UTC", 2, {}}), {}) : raw, 0, 12, {});
    double sum = 0.0;
    for (int month = 1; month <= 12; ++month)
      sum += std::pow(shapes(month - 1, 0) - level(make_date(2023, month, 1)), 2);
    return std::sqrt(sum / 12);
  };
  EXPECT_LT(stray(1.0, true), 0.9 * stray(1.0, false));
  EXPECT_LT(stray(3.0, true), 0.06);
}

TEST(Smoothing, AbsentMembersFollowAllCustomersAtTheGroupsRatio) {
  // The group is half of all, but on the second day three quarters of it are absent. It reads 12 where all
  // would read 6.
  Loads total{1, {make_date(2023, 1, 2), make_date(2023, 1, 3)}, {0, 0}};
  Loads group = total;
  for (const auto& [all, own, present] : {std::array{8.0, 4.0, 4.0}, {16, 8, 1}}) {
    total.read_kwh.append(std::array{all});
    total.expected_kwh.append(std::array{8.0});
    group.read_kwh.append(std::array{own});
    group.expected_kwh.append(std::array{present});
  }
  const Loads filled = with_stand_ins(group, 0, total);
  EXPECT_THAT(filled.expected_kwh.values(), ElementsAre(4, 4));
  EXPECT_THAT(filled.read_kwh.values(), ElementsAre(4, 8 + 3 * 2 * 2));
}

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

TEST(Selection, TakesTheSimplestCellWithinTheNoiseAndIgnoresTheTestPeriod) {
  const auto cell = [](int size, const std::vector<double>& held_out, double test) {
    return CellResult{{size, size}, size, size, {}, score_of(held_out), score_of({test})};
  };
  // The second is worse than the best by 0.1, with a standard error of about 0.7. The first is steadily
  // worse.
  const std::vector cells = {cell(2, {1.1, 2.1, 3.1, 4.1}, 0.0), cell(3, {1.3, 1.7, 3.3, 3.8}, 9.0),
                             cell(4, {1, 2, 3, 4}, 1.0)};
  EXPECT_EQ(choose_cell(cells), 1U);
  EXPECT_EQ(choose_cell(std::vector{cells[0], cells[2]}), 1U);
}

TEST(ClusterCurves, LevellingGivesSeasonsOnePeakAndKeepsShapesAndTotal) {
  const Calendar calendar = keitsch_calendar();
  const ReferenceYear year({"UTC", 2, {}}, 2010);
  Matrix<double> shapes;
  for (const std::string& type : calendar.types) {
    const double level = type.starts_with("winter") ? 3.0 : (type.starts_with("summer") ? 1.0 : 2.0);
    shapes.append(std::array{level, 2 * level});
  }
  level_seasons(shapes, calendar, year);
  const double mean_level = (3.0 * 136 + 2.0 * 91 + 1.0 * 138) / 365;
  for (int type = 0; type < calendar.size(); ++type)
    EXPECT_THAT(shapes.row(type), Pointwise(DoubleNear(1e-12), {mean_level, 2 * mean_level}));
}

TEST(ClusterCurves, EvolutionRecoversEachFunctionAndLeastSquaresRescalesTheLoad) {
  const auto cosine = [](Date date) {
    return 1.0 + 0.2 * std::cos(2.0 * std::numbers::pi * day_of_year(date) / 365.0 + 0.3);
  };
  const auto bdew = [](Date date) { return Dynamization::bdew().at(date); };
  Matrix<double> shape;
  shape.append(std::array{1.0, 3.0});
  Recipe recipe = Recipe::preset(RecipeName::kKeitsch);
  const auto fitted = [&](SeasonModel season, const std::function<double(Date)>& truth) {
    recipe.season = season;
    return fit_cluster_curve(year_of_loads(truth, [](Date) { return 0; }), 0, shape, recipe);
  };
  const Date january = make_date(2023, 1, 9);
  const Date july = make_date(2023, 7, 20);
  EXPECT_NEAR(fitted(SeasonModel::kCosine, cosine).at(july), cosine(july), 1e-5);
  for (const SeasonModel season : {SeasonModel::kPolynomial4, SeasonModel::kPolynomial6}) {
    const Dynamization curve = fitted(season, bdew);
    EXPECT_NEAR(curve.at(january) / curve.at(july), bdew(january) / bdew(july), 1e-4);
  }
  // The load runs from 0.8 to 3.6, and its daily mean swings by 2 * 0.2.
  recipe.curve_fit = CurveFit::kLeastSquares;
  EXPECT_NEAR(fitted(SeasonModel::kCosine, cosine).at(july), 1.0 + (cosine(july) - 1.0) * 2 / 2.8, 1e-4);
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
    forecast_shares(model, std::array{0}, {date, date, minutes},
                    [&](Instant, std::span<const double> one) { all.push_back(one[0]); });
    return all;
  };
  EXPECT_EQ(shares(make_date(2014, 3, 30), 0), std::vector(46, 1e-4));
  EXPECT_EQ(shares(make_date(2014, 10, 26), 60), std::vector(25, 2e-4));
  EXPECT_THAT(shares(make_date(2014, 10, 26), 15), Pointwise(DoubleNear(1e-15), std::vector(100, 0.5e-4)));
  EXPECT_THAT(refusal([&] { shares(make_date(2014, 1, 1), 20); }), HasSubstr("--slot-minutes 20"));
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

TEST(Plan, RanksFormGroupsOnlyWhereShardsAreThinAndTheReadingsFit) {
  constexpr std::size_t kGigabyte = std::size_t{1} << 30U;
  const Layout medium = plain_layout(8192, 730, make_date(2023, 1, 1), 96);  // 2.3 GB in 128 blocks
  EXPECT_EQ(plan_derivation(medium, {}, {4, 1, 8 * kGigabyte, 30}).rank_groups, 1);
  EXPECT_EQ(plan_derivation(medium, {}, {16, 1, 8 * kGigabyte, 30}).rank_groups, 4);
  EXPECT_EQ(plan_derivation(medium, {}, {16, 1, 8 * kGigabyte, 1}).rank_groups, 1);
  EXPECT_EQ(plan_derivation(medium, {}, {16, 1, 6 * kGigabyte / 10, 30}).rank_groups, 2);
  EXPECT_TRUE(plan_derivation(medium, {}, {2, 1, 2 * kGigabyte, 30, 2}).streamed);
}

TEST(Plan, CellsAreDealtOnceEachAndEvenly) {
  const std::vector<Cell> cells = list_cells({});
  std::vector<std::size_t> all(cells.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::size_t> dealt;
  std::vector<double> costs;
  for (const std::vector<std::size_t>& hand : deal_cells(cells, all, 4)) {
    dealt.insert(dealt.end(), hand.begin(), hand.end());
    costs.push_back(std::accumulate(hand.begin(), hand.end(), 0.0, [&](double sum, std::size_t index) {
      return sum + cell_cost(cells[index]);
    }));
  }
  EXPECT_THAT(dealt, ::testing::UnorderedElementsAreArray(all));
  EXPECT_LT(*std::max_element(costs.begin(), costs.end()),
            1.1 * *std::min_element(costs.begin(), costs.end()));
}

}  // namespace slpforge::testing
