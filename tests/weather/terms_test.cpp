// The sun, the terms and their normal values, against hand calculation.
#include "weather/terms.hpp"

#include <cmath>
#include <numbers>

#include "tests/support/support.hpp"
#include "weather/normal_weather.hpp"
#include "weather/sun.hpp"

namespace slpforge::testing {
namespace {

TEST(Sun, StandsAtTheTiltOfTheEarthAtTheSolstices) {
  const Instant june = make_date(2023, 6, 21) + std::chrono::hours(12);
  const Instant december = make_date(2023, 12, 22) + std::chrono::hours(12);
  EXPECT_NEAR(sun_elevation(june, {51.5, 0.0}), 90.0 - 51.5 + 23.44, 0.1);
  EXPECT_NEAR(sun_elevation(december, {51.5, 0.0}), 90.0 - 51.5 - 23.44, 0.1);
  EXPECT_NEAR(sun_elevation(december - std::chrono::hours(10), {-34.0, 150.0}), 90.0 - 34.0 + 23.44, 0.1);
  EXPECT_NEAR(sun_elevation(june, {51.5, 180.0}), -90.0 + 51.5 + 23.44, 0.1);
  EXPECT_NEAR(location_of_zone("Australia/Sydney").value().latitude, -33.87, 0.1);
  EXPECT_FALSE(location_of_zone("UTC"));
}

TEST(WeatherTerms, AHingeIsRoundAtItsThresholdAndHeldAtItsLimit) {
  const WeatherTerm below{
      "", WeatherTerm::Input::kTemperature, 0.0, WeatherTerm::Function::kBelow, 10.0, 2.0, -20.0, 40.0};
  EXPECT_DOUBLE_EQ(below.value(10.0), 2.0 * std::numbers::ln2);
  EXPECT_NEAR(below.value(-10.0), 20.0, 1e-4);
  EXPECT_NEAR(below.value(-50.0), 30.0, 1e-4);
  EXPECT_NEAR(below.value(30.0), 0.0, 1e-4);
}

TEST(WeatherTerms, SmoothingCoversHalfOfAStepInAHalfLife) {
  Matrix<double> hours(2, 24, 0.0);
  for (double& value : hours.row(1)) value = 8.0;
  const Matrix<double> result = smoothed(hours, 6.0);
  EXPECT_NEAR(result(1, 5), 4.0, 1e-12);
  EXPECT_NEAR(result(1, 11), 6.0, 1e-12);
}

TEST(NormalWeather, IsTheMeanOfTheTermsAndKnowsNothingAfterTheTraining) {
  // Days are 0 and 20 °C in turn until 2022, and 30 °C afterwards.
  Weather weather{{{"", {make_date(2020, 1, 1), {}}, {}}}, {}};
  for (int hour = 0; hour < 4 * 365 * 24; ++hour)
    weather.zones[0].celsius.values.push_back(hour / 24 > 1096 ? 30.0 : 20.0 * (hour / 24 % 2));
  std::vector<Date> training;
  for (Date date = make_date(2022, 1, 1); year_of(date) == 2022; date += Days(1)) training.push_back(date);
  const WeatherBasis basis = make_basis(weather, {}, {"UTC", 24, {}}, training);
  ASSERT_EQ(basis.terms[1].name, "below_10_0h");
  EXPECT_NEAR(basis.zones[0].celsius(100, 12), 10.0, 0.1);
  // The term of the mean would be 2 ln 2, or 1.4.
  EXPECT_NEAR(basis.zones[0].terms[1](100, 12), (10.0 + 0.0) / 2.0, 0.1);
  EXPECT_EQ(basis.terms[1].highest, 25.0);
}

}  // namespace
}  // namespace slpforge::testing
