// The steps of the pipeline, each on its own.
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/random.hpp"
#include "derive/cluster_curves.hpp"
#include "derive/plan.hpp"
#include "derive/selection.hpp"
#include "derive/smoothing.hpp"
#include "sample/calibration.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(Smoothing, TakesOutWeatherAndKeepsARealStep) {
  // A type for each month. Weeks differ by their weather, and August is a holiday season.
  const auto weather = [](Date date) {
    return 0.1 * Random(2, Purpose::kSynthetic, {week_of(date)}).normal();
  };
  const auto stray = [&](double august, bool smoothed) {
    const auto level = [&](Date date) { return month_of(date) == 8 ? august : 1.0; };
    const Loads raw = year_of_loads([&](Date date) { return level(date) + weather(date); },
                                    [](Date date) { return month_of(date) - 1; });
    const Clock clock{"UTC", 2, {}};
    const WeatherBasis no_weather{daylight_terms(false)};
    const Smoother smoother(raw, clock, 2023, {no_weather});
    Calendar months;
    for (int month = 1; month <= 12; ++month)
      months.add({month, 1}, {month, 31}, kAllDays, month_name(month));
    const Matrix<double> shapes =
        mean_shapes(smoothed ? smoother.smooth(raw, months, {}).loads : raw, 0, 12, {});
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
