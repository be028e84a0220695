#include <functional>
#include <numeric>
#include <vector>

#include "slpforge/slpforge.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

MeterReadings planted_readings() {
  const Layout layout = plain_layout(30, 120);
  return {"UTC", "DE", layout.first_date, 60, layout.customers, readings_from(layout, planted_kwh)};
}

}  // namespace

TEST(Api, AModelFromMemoryIsTheSameWhenSavedAndLoaded) {
  const Scratch scratch;
  const DerivedModel derived = derive_profiles(
      planted_readings(), {.day_types = {2}, .profiles = {3}, .test_from = make_date(2023, 4, 1)});
  EXPECT_LT(derived.errors()->customer_percent, derived.baseline_errors()->customer_percent / 2.0);
  derived.save(scratch / "model");
  EXPECT_EQ(scratch.read("model/summary.json"), derived.summary());
  EXPECT_THAT(refusal([&] { derived.save(scratch / "model"); }), HasSubstr("already exists"));

  const ProfileModel loaded = ProfileModel::load(scratch / "model");
  EXPECT_THAT(loaded.profiles(), ElementsAre("P1", "P2", "P3", "all"));
  EXPECT_EQ(loaded.profile_of("c4"), derived.profile_of("c1"));
  EXPECT_EQ(loaded.profile_of("stranger"), "all");
  EXPECT_NE(loaded.day_type(make_date(2030, 2, 2)), loaded.day_type(make_date(2030, 2, 4)));
  for (const ProfileModel& model : {loaded, ProfileModel(derived)}) {
    const std::vector<ForecastValue> year =
        model.forecast("P2", 4000.0, make_date(2023, 1, 1), make_date(2023, 12, 31), 15);
    EXPECT_EQ(year.size(), 365U * 96);
    EXPECT_NEAR(std::accumulate(year.begin(), year.end(), 0.0,
                                [](double sum, const ForecastValue& one) { return sum + one.kwh; }),
                4000.0, 1e-3);
  }
}

TEST(Api, BadReadingsAndSettingsAreInputErrors) {
  const auto complaint = [](const std::function<void(MeterReadings&, DeriveSettings&)>& spoil) {
    MeterReadings readings = planted_readings();
    DeriveSettings settings;
    spoil(readings, settings);
    return refusal([&] { derive_profiles(readings, settings); });
  };
  EXPECT_THAT(complaint([](MeterReadings& readings, DeriveSettings&) { readings.kwh.pop_back(); }),
              HasSubstr("not whole days"));
  EXPECT_THAT(complaint([](MeterReadings& readings, DeriveSettings&) { readings.kwh[7] = INFINITY; }),
              HasSubstr("kwh[7]"));
  EXPECT_THAT(complaint([](MeterReadings& readings, DeriveSettings&) { readings.customers[1] = "c0"; }),
              HasSubstr("twice"));
  EXPECT_THAT(complaint([](MeterReadings& readings, DeriveSettings&) { readings.timezone = "Mars"; }),
              HasSubstr("Mars"));
  EXPECT_THAT(complaint([](MeterReadings&, DeriveSettings& settings) { settings.profiles = {0}; }),
              HasSubstr("profiles"));
}

}  // namespace slpforge::testing
