// What a release stored opens in this one. tests/fixtures has a folder for each format version.
#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "model/model_folder.hpp"
#include "store/store.hpp"
#include "tests/cli/program.hpp"
#include "tracking/track_state.hpp"
#include "updates/update_state.hpp"

namespace slpforge::testing {
namespace {

class StoredFiles : public Program {
 protected:
  void take(const std::string& folder) {
    using std::filesystem::copy_options;
    std::filesystem::copy(tests_file("fixtures/" + folder), scratch.path(),
                          copy_options::recursive | copy_options::overwrite_existing);
  }

  void expect_forecast(const std::string& model, const std::string& recorded, double tolerance) {
    json("forecast " + model + " --customers portfolio.csv --from 2024-10-26 --to 2024-11-01 -o now.csv");
    EXPECT_EQ(column("now.csv", "timestamp"), column(recorded, "timestamp"));
    const std::vector<std::string> now = column("now.csv", "kwh");
    const std::vector<std::string> then = column(recorded, "kwh");
    for (std::size_t row = 0; row < then.size(); ++row)
      EXPECT_NEAR(std::stod(now.at(row)) / std::stod(then[row]), 1.0, tolerance) << row;
  }

  void expect_track_goes_on() {
    EXPECT_EQ(json("track store.h5 --state track.h5 --to 2023-11-02 -o tracked")["fed"]["repeated_days"], 18);
    for (const char* name : {"date", "customer", "cluster"})
      EXPECT_EQ(column("tracked/labels.csv", name), column("labels.csv", name));
    EXPECT_EQ(json("track store.h5 --state track.h5 -o later")["fed"]["new_days"], 3);
  }
};

class Fixture : public StoredFiles, public ::testing::WithParamInterface<int> {
 protected:
  void SetUp() override { take("v" + std::to_string(GetParam())); }
};

TEST_P(Fixture, TheStoreHasAllItsReadings) {
  const StoreReader store(scratch / "store.h5");
  const Layout& layout = store.layout();
  EXPECT_THAT(layout.customers, ElementsAre("007", "=b", "Müller", "d", "e", "f"));
  EXPECT_EQ(layout.clock.timezone + " " + layout.clock.holidays.region(), "Europe/Berlin DE-NW");
  EXPECT_THAT(layout.clock.holidays.listed(), ElementsAre(make_date(2023, 10, 24)));
  EXPECT_EQ(layout.first_date, make_date(2023, 10, 16));

  // By the formula in tests/fixtures/make, with sizes of 1 to 6 that sum to 21. A day has 24 + 4 * 3 kWh for
  // each unit of size, and 21 days are read. The repeated hour adds one unit, and the gap takes one kWh.
  const nlohmann::json info = json("info store.h5");
  EXPECT_EQ(info["total_kwh"], 21 * (21 * 36 + 1) - 1);
  EXPECT_EQ(info["readings"], 6 * (21 * 24 + 1) - 1);
}

TEST_P(Fixture, TheModelGivesTheSameForecast) { expect_forecast("model", "forecast.csv", 1e-8); }

TEST_P(Fixture, FeedInIsWholeAndGivesTheSameForecast) {
  if (GetParam() < 3) {
    EXPECT_THAT(refused("evaluate model store.h5 --series feed-in"), HasSubstr("has no feed-in"));
    return;
  }
  // 21 days of 24 hours, and one that is repeated.
  EXPECT_EQ(json("info solar.h5")["feed_in"]["readings"], 6 * (21 * 24 + 1));
  json(
      "forecast solar --customers solar/assignments.csv --series net --from 2024-10-26 --to 2024-11-01 -o "
      "now.csv");
  const std::vector<std::string> now = column("now.csv", "kwh");
  const std::vector<std::string> then = column("solar_forecast.csv", "kwh");
  for (std::size_t row = 0; row < then.size(); ++row)
    EXPECT_NEAR(std::stod(now.at(row)), std::stod(then[row]), 1e-6) << row;
}

// A state holds readings, and the model is fitted to them by today's method. So it must give the very model
// that a new state of the same days gives, and the energy that it gave then.
TEST_P(Fixture, TheStateOfUpdateIsWholeAndGoesOn) {
  const nlohmann::json fed = json("update update.h5 store.h5 --to 2023-11-02 -o updated")["fed"];
  EXPECT_EQ(fed["repeated_days"], 18);
  EXPECT_EQ(fed["new_days"], 0);
  json("update new.h5 store.h5 --to 2023-11-02 -o anew --day-types 1 --profiles 2 --min-customers 3");
  json("forecast anew --customers portfolio.csv --from 2024-10-26 --to 2024-11-01 -o anew.csv");
  expect_forecast("updated", "anew.csv", 1e-8);
  EXPECT_EQ(scratch.read("updated/assignments.csv"), scratch.read("anew/assignments.csv"));
  EXPECT_NEAR(sum_of("now.csv", "kwh") / sum_of("update_forecast.csv", "kwh"), 1.0, 1e-3);
  EXPECT_EQ(json("update update.h5 store.h5 -o later")["fed"]["new_days"], 3);
}

TEST_P(Fixture, TheStateOfTrackHasTheSameLabelsAndGoesOn) { expect_track_goes_on(); }

// A new version of any format thus needs a new folder.
INSTANTIATE_TEST_SUITE_P(Version, Fixture,
                         ::testing::Range(1, 1 + std::max({kStoreFormatVersion, kModelFormatVersion,
                                                           kUpdateStateVersion, kTrackStateVersion})),
                         ::testing::PrintToStringParamName());

class StatesOfVersion3 : public StoredFiles {
 protected:
  void SetUp() override {
    take("v3");
    take("v3-states");
  }
};

TEST_F(StatesOfVersion3, TheThesisUpdateKeepsItsRecipeAndGoesOn) {
  const nlohmann::json again = json("update update.h5 store.h5 --to 2023-11-02 -o updated");
  EXPECT_EQ(again["options"]["recipe"], "bock");
  EXPECT_EQ(again["fed"]["repeated_days"], 18);
  expect_forecast("updated", "update_forecast.csv", 1e-3);
  EXPECT_EQ(json("update update.h5 store.h5 -o later")["fed"]["new_days"], 3);
}

TEST_F(StatesOfVersion3, TrackKeepsItsTrialAndLabelsAndGoesOn) {
  EXPECT_EQ(read_track_state(scratch / "track.h5").options.trial_days, 2);
  expect_track_goes_on();
}

}  // namespace
}  // namespace slpforge::testing
