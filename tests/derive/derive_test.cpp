#include "derive/derive.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "calendar/time_zone.hpp"
#include "derive/warnings.hpp"
#include "model/forecaster.hpp"
#include "scoring/assign.hpp"
#include "scoring/evaluate.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

MemorySource source_of(const Layout& layout, const std::function<double(int, Date, int)>& kwh = planted_kwh) {
  return {layout, readings_from(layout, kwh)};
}

/// Whether customers share a profile exactly when they share a planted group.
bool has_planted_groups(const std::vector<int>& profile_of) {
  std::set<std::pair<int, int>> pairs;
  for (int customer = 0; customer < std::ssize(profile_of); ++customer)
    pairs.emplace(customer % 3, profile_of[customer]);
  return pairs.size() == 3 && std::set(profile_of.begin(), profile_of.end()).size() == 3;
}

double year_total(const Model& model, int profile) {
  const TimeZone zone(model.clock.timezone);
  double total = 0.0;
  for (Date date = make_date(model.reference_year, 1, 1); year_of(date) == model.reference_year;
       date += Days(1)) {
    const std::vector<double> shares = Forecaster(model).shares(profile, date);
    for (const Interval& interval : zone.intervals(date, model.clock.slots)) total += shares[interval.slot];
  }
  return total;
}

}  // namespace

TEST(Derive, GridRecoversThePlantedDayTypesGroupsAndSeason) {
  DeriveOptions options;
  options.recipe.day_types = {1, 2, 5};
  options.recipe.profiles = {1, 2, 3, 6};
  const Derivation result = derive_here(source_of(plain_layout(90, 365)), options);
  const Model& model = result.profiles.model;
  ASSERT_EQ(model.calendar.size(), 2);
  EXPECT_TRUE(has_planted_groups(result.profiles.profile_of));
  const int workday = model.type_of(make_date(2023, 3, 1));
  for (Date date = make_date(2030, 1, 1); year_of(date) < 2033; date += Days(1)) {
    ASSERT_EQ(model.type_of(date) == workday, is_planted_workday(date)) << format_date(date);
  }
  const std::span<const double> shape = model.shape(result.profiles.profile_of[1], workday);
  EXPECT_EQ(std::max_element(shape.begin(), shape.end()) - shape.begin(), 13);
  EXPECT_THAT(
      model.dynamization(0).coefficients,
      Pointwise(DoubleNear(0.005), {1.0, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0}));
  // Noise that is even between 0.8 and 1.2 leaves a mean error of 0.1.
  EXPECT_NEAR(result.score->error(ErrorKind::kCustomer), 0.1, 0.003);
}

TEST(Derive, BothPapersRecipesRecoverThePlantedGroups) {
  const MemorySource source = source_of(plain_layout(45, 365));
  const Derivation bock = derive_here(source, one_cell(2, 3, RecipeName::kBock));
  EXPECT_TRUE(has_planted_groups(bock.profiles.profile_of));
  EXPECT_NE(bock.profiles.model.type_of(make_date(2025, 6, 4)),
            bock.profiles.model.type_of(make_date(2025, 6, 7)));

  const Derivation keitsch = derive_here(source, one_cell(1, 3, RecipeName::kKeitsch));
  EXPECT_TRUE(has_planted_groups(keitsch.profiles.profile_of));
  EXPECT_GT(*keitsch.diagnostics.indices[Index::kSilhouette], 0.8);
  EXPECT_EQ(keitsch.profiles.model.dynamization(0).coefficients.size(), 5U);
  EXPECT_LT(*keitsch.score->band(Band::kBase).nrmse, *keitsch.score_without_curves->band(Band::kBase).nrmse);
}

TEST(Derive, VoteIsBiasedTowardsTheFrequentDayAndCalibrationMendsIt) {
  // Everybody uses 1 kWh an hour, and 5 on one day in five: 1.8 on average.
  const MemorySource source = source_of(plain_layout(10, 100), [](int customer, Date date, int) {
    return (day_of_year(date) + customer) % 5 == 0 ? 5.0 : 1.0;
  });
  DeriveOptions options = one_cell(1, 2, RecipeName::kBock);
  options.recipe.season = SeasonModel::kNone;
  options.recipe.scores_part_years_by_season = false;
  options.split.test_from = make_date(2023, 3, 22);
  EXPECT_NEAR(derive_here(source, options).score->error(ErrorKind::kTotal), 0.8 / 1.8, 0.01);
  options.recipe.calibrate = true;
  EXPECT_NEAR(derive_here(source, options).score->error(ErrorKind::kTotal), 0.0, 0.01);
}

TEST(Derive, ProfilesSumToOneMillionAcrossClockChangesAndALeapDay) {
  Layout layout = plain_layout(30, 366, make_date(2024, 1, 1));
  layout.clock.timezone = "Australia/Sydney";
  layout.find_repeat_dates();
  const Derivation result = derive_here(source_of(layout), one_cell(4, 3));
  for (int profile = 0; profile < 4; ++profile)
    EXPECT_NEAR(year_total(result.profiles.model, profile), 1.0, 1e-12);
  EXPECT_NEAR(year_total(result.baseline, 0), 1.0, 1e-12);
}

TEST(Derive, ScalingAllReadingsLeavesTheProfiles) {
  const Layout layout = plain_layout(30, 60);
  const Model small = derive_here(source_of(layout), one_cell(2, 3)).profiles.model;
  const Model large =
      derive_here(source_of(layout, [](int c, Date d, int s) { return 1000 * planted_kwh(c, d, s); }),
                  one_cell(2, 3))
          .profiles.model;
  const std::span<const double> expected = small.patterns[0].values();
  EXPECT_THAT(large.patterns[0].values(),
              Pointwise(DoubleNear(1e-9), std::vector(expected.begin(), expected.end())));
}

TEST(Derive, NoProfileHasFewerThanTheLeastCustomers) {
  // Customer 0 is unlike all others, and would get a profile of its own.
  const auto kwh = [](int customer, Date date, int slot) {
    return customer == 0 ? (slot == 2 ? 90.0 : 0.1) : planted_kwh(customer, date, slot);
  };
  const MemorySource source = source_of(plain_layout(40, 30), kwh);
  const auto smallest = [&](int least, int profiles) {
    DeriveOptions options = one_cell(2, profiles);
    options.recipe.min_customers = least;
    const Derivation result = derive_here(source, options);
    int fewest = 40;
    for (const ProfileSize& size : profile_sizes(result.profiles, result.population))
      fewest = std::min(fewest, size.customers);
    return fewest;
  };
  EXPECT_EQ(smallest(1, 4), 1);
  EXPECT_EQ(smallest(5, 4), 13)
      << "Among five it would have most of the energy, so it joins a planted group.";
  EXPECT_GE(smallest(9, 25), 9);
  EXPECT_THAT(refusal([&] { smallest(41, 2); }), HasSubstr("`min_customers` 40"));
}

TEST(Derive, PartYearIsExtendedByTheSeasonAndOnlyTheThesisByItsLength) {
  // Customer 0 joins in November, and uses 1 kWh an hour on average over a year.
  const auto season = [](Date date) {
    return 1.0 + 0.3 * std::cos(2.0 * std::numbers::pi * day_of_year(date) / 365.0);
  };
  const MemorySource source = source_of(plain_layout(20, 365), [&](int customer, Date date, int) {
    return customer == 0 && month_of(date) < 11 ? kMissing : season(date);
  });
  EXPECT_NEAR(derive_here(source, one_cell(1, 1)).population.training_kwh(0, 0), 8760, 10);
  // The mean of cos over the last sixth of the year is sin(60 degrees) / (pi / 3).
  EXPECT_NEAR(derive_here(source, one_cell(1, 1, RecipeName::kBock)).population.training_kwh(0, 0),
              8760 * (1 + 0.3 * 0.827), 15);
}

TEST(Derive, PartYearOfAHeatedHomeIsExtendedByItsOwnProfile) {
  // Even customers heat, and odd ones do not. Customer 0 joins in November.
  const MemorySource source = source_of(plain_layout(40, 365), [](int customer, Date date, int slot) {
    const double heating = 1.0 + 0.8 * std::cos(2.0 * std::numbers::pi * day_of_year(date) / 365.0);
    return customer == 0 && month_of(date) < 11 ? kMissing
                                                : (customer % 2 == 0 ? (slot < 12 ? 2 * heating : 0.0) : 1.0);
  });
  // The mean profile would give a quarter more.
  EXPECT_NEAR(derive_here(source, one_cell(1, 2)).population.training_kwh(0, 0), 8760, 100);
}

TEST(Derive, PreviousYearAndAFileScaleTheForecastByWhatWasKnown) {
  const MemorySource source = source_of(plain_layout(6, 730, make_date(2022, 1, 1)), [](int, Date date, int) {
    return year_of(date) == 2022 ? 1.0 : 1.25;
  });
  DeriveOptions options = one_cell(1, 1);
  options.split.test_from = make_date(2023, 1, 1);
  EXPECT_NEAR(derive_here(source, options).score->error(ErrorKind::kTotal), 0.0, 1e-5);
  options.annual.source = AnnualSource::kPreviousYear;
  EXPECT_NEAR(derive_here(source, options).score->error(ErrorKind::kTotal), 0.25 / 1.25, 1e-5);
  options.annual.source = AnnualSource::kFile;
  for (int customer = 0; customer < 5; ++customer)
    options.annual.entries.push_back({"c" + std::to_string(customer), 1.5 * 8760});
  const Derivation result = derive_here(source, options);
  EXPECT_NEAR(result.score->error(ErrorKind::kTotal), 0.25 / 1.25, 1e-5);
  EXPECT_GT(result.score->forecast_kwh, result.score->actual_kwh);
  EXPECT_EQ(result.population.left_out.at(0).reason, Exclusion::kNoAnnualConsumption);
}

TEST(Derive, SilentExportingAndLateCustomersAreLeftOutWithTheReason) {
  const MemorySource source =
      source_of(plain_layout(23, 70), [](int customer, Date date, int slot) -> double {
        if (day_of_year(date) / 7 == 4) return kMissing;  // A week without any reading is normal.
        if (customer == 22) return month_of(date) < 3 ? kMissing : 1.0;
        return customer == 20 ? 0.0 : (customer == 21 ? -1.0 : planted_kwh(customer, date, slot));
      });
  DeriveOptions options = one_cell(2, 3);
  options.split.test_from = make_date(2023, 3, 1);
  const Derivation result = derive_here(source, options);
  std::vector<std::pair<int, Exclusion>> left_out;
  for (const LeftOut& one : result.population.left_out) left_out.emplace_back(one.customer, one.reason);
  EXPECT_THAT(left_out,
              ElementsAre(std::pair(20, Exclusion::kNoConsumption), std::pair(21, Exclusion::kNetExport),
                          std::pair(22, Exclusion::kTooFewReadings)));
  EXPECT_THAT(
      result.warnings[0],
      HasSubstr("no day in March, April, May, June, July, August, September, October, November, December,"));
  EXPECT_NO_THROW(verify(result.profiles.model, ""));
}

TEST(Derive, ExcludedDatesDoNotShapeTheProfiles) {
  const Date blackout = make_date(2023, 1, 11);
  DeriveOptions options = one_cell(1, 1);
  options.split.excluded_dates = {blackout};
  const Model model =
      derive_here(
          source_of(plain_layout(6, 30),
                    [&](int, Date date, int slot) { return date == blackout && slot > 11 ? 0.0 : 1.0; }),
          options)
          .profiles.model;
  EXPECT_NEAR(model.shape(0, 0)[20] / model.shape(0, 0)[2], 1.0, 1e-9);
}

TEST(Derive, GivenGroupsGetProfilesAndAreComparedWithTheLearnedOnes) {
  DeriveOptions options = one_cell(2, 3);
  for (int customer = 0; customer < 32; ++customer)
    options.groups.push_back(
        {"c" + std::to_string(customer), customer >= 30 ? "few" : (customer % 3 == 0 ? "early" : "other")});
  const Derivation result = derive_here(source_of(plain_layout(33, 60)), options);
  const Profiles& given = result.groups->profiles;
  EXPECT_EQ(given.model.profiles.size(), 3U);
  EXPECT_EQ(given.model.profiles[given.profile_of[3]].name, "early");
  EXPECT_EQ(given.profile_of[31], -1);
  EXPECT_GT(result.groups->score->error(ErrorKind::kCustomer), 2 * result.score->error(ErrorKind::kCustomer));
  EXPECT_LT(result.groups->score->error(ErrorKind::kCustomer),
            result.baseline_score->error(ErrorKind::kCustomer));
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("\"few\"")));
}

TEST(Derive, CoincidingPrototypesGetAWarning) {
  DeriveOptions options = one_cell(1, 8, RecipeName::kBock);
  options.recipe.fuzzifiers = {2.0};
  options.recipe.clustering.restarts = 1;
  const auto one_group = [](int customer, Date date, int slot) {
    return planted_kwh(3 * customer, date, slot);
  };
  EXPECT_THAT(derive_here(source_of(plain_layout(20, 30), one_group), options).warnings,
              ::testing::Contains(HasSubstr("Prototypes coincide")));
}

TEST(Assign, NewCustomersGetTheProfileAndTheConsumptionOfTheirLikes) {
  const Derivation result = derive_here(source_of(plain_layout(36, 365)), one_cell(2, 3));
  const MemorySource newcomers =
      source_of(plain_layout(5, 28, make_date(2024, 7, 1)), [](int customer, Date date, int slot) {
        return customer == 3 && day_of_month(date) > 2
                   ? kMissing
                   : (customer == 4 ? 0.0 : planted_kwh(120 + customer, date, slot));
      });
  const Engine engine = Engine::local();
  const std::vector<Match> matches = assign_profiles(Panel(newcomers, engine), result.profiles.model, 7);
  for (int customer = 0; customer < 3; ++customer) {
    EXPECT_EQ(matches[customer].profile, result.profiles.profile_of[customer]);
    EXPECT_NEAR(matches[customer].annual_kwh / result.population.training_kwh(0, customer), 1.0, 0.02);
  }
  EXPECT_EQ(matches[3].profile, result.profiles.model.all_profile());
  EXPECT_EQ(matches[3].days, 2.0);
  EXPECT_EQ(matches[4].annual_kwh, 0.0);
}

TEST(Evaluate, SecondPassThroughTheRepeatedHourCounts) {
  Layout layout = plain_layout(1, 1, make_date(2023, 10, 29));
  layout.clock.timezone = "Europe/Berlin";
  layout.find_repeat_dates();
  AssignedModel flat{{layout.clock, bdew_calendar(), 2023}};
  flat.model.add_profile("all", Matrix<double>(9, 24, 1.0 / 1024), {});
  std::vector<float> kwh = readings_from(layout, [](int, Date, int) { return 1.0; });
  kwh[24 + 2] = 6.0F;
  const MemorySource source(layout, kwh);
  const Engine engine = Engine::local();
  const Score score =
      evaluate(Panel(source, engine), flat, {.annual = {AnnualSource::kFile, {{"c0", 1024.0}}}}).score;
  EXPECT_EQ(score.actual_kwh, 30.0);
  EXPECT_DOUBLE_EQ(score.error(ErrorKind::kTotal), 5.0 / 30);
}

}  // namespace slpforge::testing
