// Deriving with weather, the printed calendar, and keeping the test period out of the fit.
#include <algorithm>
#include <cmath>
#include <functional>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>
#include <set>

#include "base/random.hpp"
#include "calendar/type_names.hpp"
#include "model/forecaster.hpp"
#include "model/model_folder.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

const Date kWeatherStart = make_date(2021, 12, 1);
const Date kSecondYear = make_date(2023, 1, 1);

/// From December 2021 for 26 months: a season, a daily cycle, and spells of about a week.
std::vector<double> invented_celsius(std::uint64_t seed, double season = 9.0) {
  Random random(seed, Purpose::kSynthetic);
  std::vector<double> values;
  double spell = 0.0;
  for (int hour = 0; hour < 800 * 24; ++hour) {
    spell = 0.99 * spell + random.uniform(-1.0, 1.0);
    values.push_back(11.0 - season * std::cos(2.0 * std::numbers::pi * (hour / 24.0 - 45.0) / 365.0) +
                     3.0 * std::cos(2.0 * std::numbers::pi * (hour - 14) / 24.0) + spell);
  }
  return values;
}

ZoneWeather zone_weather(const std::string& name, std::vector<double> celsius) {
  return {name, {kWeatherStart, std::move(celsius)}, {}};
}

double celsius_at(const std::vector<double>& celsius, Date date, int slot) {
  return celsius[24 * days_between(kWeatherStart, date) + slot];
}

MemorySource two_years_of(int customers, const std::function<double(int, Date, int)>& kwh) {
  const Layout layout = plain_layout(customers, 730, make_date(2022, 1, 1));
  return {layout, readings_from(layout, kwh)};
}

DeriveOptions tested_on_second_year(int day_types, int profiles, std::vector<ZoneWeather> zones = {}) {
  DeriveOptions options = one_cell(day_types, profiles);
  options.split.test_from = kSecondYear;
  options.weather.weather.zones = std::move(zones);
  return options;
}

/// Even customers heat by 0.1 kWh for each degree below 14, and odd ones cool by 0.15 kWh for each above 20.
double responding_kwh(int customer, Date date, int slot, double celsius) {
  const double response =
      customer % 2 == 0 ? 0.1 * std::max(14.0 - celsius, 0.0) : 0.15 * std::max(celsius - 20.0, 0.0);
  const double noise =
      Random(5, Purpose::kSynthetic, {(date.time_since_epoch().count() * 100 + customer) * 24 + slot})
          .uniform(0.9, 1.1);
  return ((customer % 2 == 0) == (slot < 12) ? 2.0 : 0.5) * noise + response;
}

class Responding : public ::testing::Test {
 protected:
  /// A customer's mean kWh an hour, after weeks at one temperature.
  [[nodiscard]] double kwh_at(int customer, Date date, double steady,
                              std::vector<std::string>* warnings = nullptr) const {
    const Model& model = result.profiles.model;
    const KnownWeather known(*model.weather.value().basis,
                             {{{zone_weather("", std::vector(celsius.size(), steady))}, {}}, {0}},
                             model.clock, date, date);
    if (warnings != nullptr) *warnings = known.warnings(std::array{date});
    return result.population.training_kwh(0, customer) *
           Forecaster(model, &known).day_shares(date)[result.profiles.profile_of[customer]] / 24.0;
  }

  const std::vector<double> celsius = invented_celsius(1);
  const Derivation result =
      derive_here(two_years_of(20,
                               [&](int customer, Date date, int slot) {
                                 return responding_kwh(customer, date, slot, celsius_at(celsius, date, slot));
                               }),
                  tested_on_second_year(12, 2, {zone_weather("", celsius)}));
};

TEST_F(Responding, ThePlantedResponseToTemperatureIsRecovered) {
  const Date winter = make_date(2023, 1, 18);
  const Date summer = make_date(2023, 7, 19);
  EXPECT_NEAR(kwh_at(0, winter, -2.0), 1.25 + 1.6, 0.08);
  EXPECT_NEAR(kwh_at(0, winter, 8.0), 1.25 + 0.6, 0.06);
  EXPECT_NEAR(kwh_at(0, summer, 22.0), 1.25, 0.04);
  EXPECT_NEAR(kwh_at(1, winter, -2.0), 1.25, 0.04);
  EXPECT_NEAR(kwh_at(1, summer, 26.0), 1.25 + 0.9, 0.08);
  EXPECT_LT(result.score->error(ErrorKind::kTotal), 0.02);
  EXPECT_GT(result.score_at_normal_weather->error(ErrorKind::kTotal), 0.06);
}

TEST_F(Responding, AnExtremeDayGivesASensibleLoadAndAWarning) {
  std::vector<std::string> warnings;
  // No less than on the coldest or hottest days that were seen, and no more than the straight line gives.
  EXPECT_THAT(kwh_at(0, make_date(2023, 1, 18), -30.0, &warnings),
              AllOf(::testing::Gt(1.25 + 1.9), ::testing::Lt(1.25 + 4.4)));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("far beyond what the training saw on 2023-01-18")));
  EXPECT_THAT(kwh_at(1, make_date(2023, 7, 19), 45.0, &warnings),
              AllOf(::testing::Gt(1.25 + 1.2), ::testing::Lt(1.25 + 3.75)));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("far beyond")));
  EXPECT_NEAR(kwh_at(0, make_date(2023, 7, 19), 45.0), 1.25, 1.25 / 3) << "It does not cool.";
  (void)kwh_at(0, make_date(2023, 1, 18), 3.0, &warnings);
  EXPECT_THAT(warnings, ElementsAre());
}

TEST(DeriveWithWeather, EachZoneRespondsToItsOwnWeather) {
  const std::array celsius = {invented_celsius(1), invented_celsius(2)};
  const MemorySource source = two_years_of(20, [&](int customer, Date date, int slot) {
    return responding_kwh(customer, date, slot, celsius_at(celsius.at(customer / 2 % 2), date, slot));
  });
  DeriveOptions options =
      tested_on_second_year(12, 2, {zone_weather("a", celsius[0]), zone_weather("b", celsius[1])});
  for (int customer = 0; customer < 19; ++customer)
    options.weather.zones["c" + std::to_string(customer)] = customer / 2 % 2 == 0 ? "a" : "b";
  EXPECT_THAT(refusal([&] { derive_here(source, options); }), HasSubstr("\"c19\" has no zone"));
  options.weather.zones["c19"] = "b";
  const Score right = derive_here(source, options).score.value();
  EXPECT_LT(right.error(ErrorKind::kTotal), 0.02);
  // The noise alone leaves 0.05 of 1.25 kWh, in a load of about 1.5.
  EXPECT_LT(right.error(ErrorKind::kCustomer), 0.06);
}

TEST(DeriveWithWeather, WeatherThatIsNoiseCostsUnderAHundredthOfTheError) {
  const std::vector<double> real = invented_celsius(1);
  // The second load has spells of its own, which false weather could seem to explain.
  for (const double response : {0.0, 0.03}) {
    const MemorySource source = two_years_of(30, [&](int customer, Date date, int slot) {
      return planted_kwh(customer, date, slot) +
             response * std::max(14.0 - celsius_at(real, date, slot), 0.0);
    });
    const double without = derive_here(source, tested_on_second_year(4, 3)).score->error(ErrorKind::kTotal);
    for (const std::uint64_t seed : {2, 3, 4}) {
      EXPECT_LT(
          derive_here(source, tested_on_second_year(4, 3, {zone_weather("", invented_celsius(seed, 0.0))}))
              .score->error(ErrorKind::kTotal),
          1.01 * without)
          << response << " " << seed;
    }
  }
}

TEST(DeriveWithWeather, WeatherThatMissesTheTrainingIsRefused) {
  std::vector<double> celsius = invented_celsius(1);
  celsius.resize(std::size_t{24} * 200);
  EXPECT_THAT(refusal([&] {
                derive_here(two_years_of(6, planted_kwh),
                            tested_on_second_year(2, 1, {zone_weather("", celsius)}));
              }),
              HasSubstr("no temperature for 196 of the 365 training days"));
}

TEST(HonestScores, ScramblingTheTestReadingsLeavesTheModelUnderEveryAnnual) {
  const std::vector<double> celsius = invented_celsius(1);
  // Every fourth week of both years, and the last four months.
  const auto is_test = [](Date date) { return week_of(date) % 4 == 0 || date >= make_date(2023, 9, 1); };
  const auto tables = [&](AnnualSource annual, bool scrambles) {
    const MemorySource source = two_years_of(24, [&](int customer, Date date, int slot) -> double {
      if (customer == 3 && date < make_date(2022, 10, 1)) return kMissing;
      if (!scrambles || !is_test(date))
        return responding_kwh(customer, date, slot, celsius_at(celsius, date, slot));
      return customer == 5 ? kMissing
                           : (1 + customer % 7) * planted_kwh(customer + 1, date + Days(100), 23 - slot);
    });
    DeriveOptions options = one_cell(4, 2);
    options.recipe.day_types = {3, 6};
    options.recipe.profiles = {1, 3};
    options.weather.weather.zones = {zone_weather("", celsius)};
    for (Date date = make_date(2022, 1, 1); year_of(date) < 2024; date += Days(1)) {
      if (is_test(date)) options.split.test_dates.push_back(date);
    }
    options.annual.source = annual;
    for (int customer = 0; customer < 24 && annual == AnnualSource::kFile; ++customer)
      options.annual.entries.push_back({"c" + std::to_string(customer), 12'000.0});
    const Scratch scratch;
    write_model(scratch / "m", derive_here(source, options).profiles.model, {}, Json::object());
    std::string all;
    for (const std::string name :
         {"profiles", "calendar", "dynamization", "weather", "weather_terms", "normal_weather"})
      all += scratch.read("m/" + name + ".csv");
    return all;
  };
  for (const AnnualSource annual :
       {AnnualSource::kSameYear, AnnualSource::kPreviousYear, AnnualSource::kFile})
    EXPECT_TRUE(tables(annual, false) == tables(annual, true)) << name_of(annual);
}

TEST(HonestScores, TheMarketAndTheLevelShowAGrowthThatTheSameYearHides) {
  const MemorySource source =
      two_years_of(6, [](int, Date date, int) { return date < kSecondYear ? 1.0 : 1.25; });
  const Derivation result = derive_here(source, tested_on_second_year(1, 1));
  EXPECT_NEAR(result.score->error(ErrorKind::kTotal), 0.0, 1e-5);
  EXPECT_NEAR(result.market.value().score->error(ErrorKind::kTotal), 0.2, 1e-5);
  EXPECT_NEAR(result.level_bias.value(), -0.2, 1e-5);

  DeriveOptions untested = one_cell(1, 1);
  untested.annual.source = AnnualSource::kPreviousYear;
  const Derivation held_out = derive_here(source, untested);
  EXPECT_EQ(source.layout().date_of(held_out.split.held_out.front()), kSecondYear)
      << "The last year is held out.";
  EXPECT_NEAR(held_out.score->error(ErrorKind::kTotal), 0.2, 1e-5);
}

TEST(WithoutWeather, OneColdSpringDoesNotBecomeTheSeason) {
  const std::vector<double> celsius = invented_celsius(1, 0.0);
  const Layout layout = plain_layout(12, 365, make_date(2022, 1, 1));
  const MemorySource source(
      layout, readings_from(layout, [&](int, Date date, int slot) {
        const bool is_cold = date >= make_date(2022, 3, 10) && date < make_date(2022, 4, 1);
        return 1.0 - 0.02 * (celsius_at(celsius, date, slot) - 11.0) + (is_cold ? 0.3 : 0.0);
      }));
  const Model model = derive_here(source, one_cell(12, 1)).profiles.model;
  const double march = 365.0 * Forecaster(model).day_shares(make_date(2025, 3, 20))[0];
  EXPECT_LT(march, 1.0 + 0.3 / 2);
}

TEST(PrintedCalendar, HasARuleAndANameForEachTypeAndFindsTheChristmasClosure) {
  const Layout layout = plain_layout(12, 365);
  const MemorySource source(
      layout, readings_from(layout, [](int customer, Date date, int slot) {
        const bool is_closed = !is_planted_workday(date) || MonthDay::of(date) >= MonthDay{12, 24};
        const bool is_lit = month_of(date) >= 10 || month_of(date) <= 2;
        return 0.1 * planted_kwh(customer, date, slot) + 1.0 +
               (!is_closed && slot >= 8 && slot < (is_lit ? 20 : 17) ? 2.0 : 0.0);
      }));
  const Model model = derive_here(source, one_cell(9, 1)).profiles.model;
  const Calendar& calendar = model.calendar;
  EXPECT_EQ(std::ssize(calendar.rules), calendar.size());
  EXPECT_EQ(std::set(calendar.names.begin(), calendar.names.end()).size(), calendar.types.size());
  for (const CalendarRule& rule : calendar.rules) {
    EXPECT_EQ(rule.kinds[1], rule.kinds[2]);
    EXPECT_EQ(rule.kinds[2], rule.kinds[3]);
  }
  const auto name = [&](int month, int day) {
    return calendar.names[model.type_of(make_date(2026, month, day))];
  };
  EXPECT_THAT(name(1, 21), HasSubstr("winter workday"));
  EXPECT_THAT(name(7, 15), HasSubstr("summer workday"));
  EXPECT_THAT(name(12, 29), HasSubstr("Christmas"));
  const Forecaster forecaster(model);
  EXPECT_NEAR(
      forecaster.day_shares(make_date(2026, 12, 29))[0] / forecaster.day_shares(make_date(2026, 12, 13))[0],
      1.0, 0.1);
}

TEST(PrintedCalendar, NamesFollowTheHemisphereAndSeasonsAreStated) {
  Calendar calendar;
  calendar.add({12, 1}, {2, 29}, kWorkdays, "T1");
  calendar.add({1, 1}, {12, 31}, kAllDays, "cold_rest");
  EXPECT_THAT(with_names(calendar).names, ElementsAre("winter workday", "cold rest"));
  EXPECT_EQ(with_names(calendar, true).names[0], "summer workday");
  EXPECT_EQ(calendar.season_of(0) + "," + calendar.season_of(1), ",cold");
  calendar.seasons = {"hot", "mild"};
  EXPECT_EQ(calendar.season_of(0) + "," + calendar.season_of(1), "hot,mild");
}

}  // namespace
}  // namespace slpforge::testing
