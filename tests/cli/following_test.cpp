// update, track and distances.
#include <fmt/format.h>

#include <cstring>
#include <string>
#include <vector>

#include "store/float_array.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

class Following : public Program {
 protected:
  void SetUp() override { json("synth -o s.h5 --customers 150 --days 100 --slot-minutes 60 --missing 0.03"); }

  /// `rows` gives each day's lines of a long file.
  void import_days(const std::string& store, const std::vector<int>& days,
                   const std::vector<std::string>& ids, double raised = 0.0) {
    std::string text = "timestamp,customer,kwh\n";
    for (const int day : days) {
      for (const std::string& id : ids) {
        for (int hour = 0; hour < 24 && (id != "late" || day > 3); ++hour)
          text += fmt::format("2023-02-{:02} {:02}:00,{},{}\n", day, hour, id,
                              1.0 + (hour * id[0] + day) % 7 + (day == 2 ? raised : 0.0));
      }
    }
    scratch.write("days.csv", text);
    json("import days.csv --timezone UTC -o " + store);
  }
};

}  // namespace

TEST_F(Following, UpdateGivesTheSameBytesInPiecesTwiceAndOnRanks) {
  json("update once.h5 s.h5 -o once --profiles 3 --history 2m");
  json("update pieces.h5 s.h5 -o pieces --profiles 3 --history 2m --to 2023-01-20");
  json("update pieces.h5 s.h5 -o pieces -f --from 2023-03-05", mpirun(3));
  EXPECT_EQ(json("update pieces.h5 s.h5 -o pieces -f --from 2023-01-15 --to 2023-03-04 --threads 1")
                ["fed"]["repeated_days"],
            6);
  EXPECT_TRUE(scratch.read("pieces.h5") == scratch.read("once.h5"));
  expect_same_files("pieces", "once");
  EXPECT_EQ(json("update pieces.h5 s.h5 -o pieces -f")["fed"]["new_days"], 0);
  EXPECT_TRUE(scratch.read("pieces.h5") == scratch.read("once.h5"));
  EXPECT_NEAR(
      json("forecast once --customers once/assignments.csv --from 2023-01-01 --to 2023-12-31 -o f.csv")
              ["total_kwh"]
                  .get<double>() /
          sum_of("once/assignments.csv", "annual_kwh"),
      1.0, 1e-5);
}

TEST_F(Following, TrackGivesTheSameBytesInPiecesTwiceAndOnRanks) {
  json("track s.h5 -o once --smoothing 0.8");
  json("track s.h5 -o pieces --smoothing 0.8 --to 2023-01-20");
  json("track s.h5 -o pieces -f --state pieces/state.h5 --from 2023-01-10 --to 2023-03-01", mpirun(3));
  json("track s.h5 -o pieces -f --state pieces/state.h5 --from 2023-03-02 --threads 1");
  expect_same_files("pieces", "once");
  EXPECT_EQ(json("track s.h5 -o pieces -f --state pieces/state.h5")["fed"]["repeated_days"], 100);
  expect_same_files("pieces", "once");
  EXPECT_EQ(column("once/labels.csv", "cluster").size(), sum_of("once/errors.csv", "customers"));
}

TEST_F(Following, PiecesMayListOtherCustomersInAnotherOrder) {
  import_days("all.h5", {1, 2, 3, 4, 5, 6}, {"a", "b", "c", "d", "e", "f", "late"});
  import_days("first.h5", {1, 2, 3}, {"f", "e", "d", "c", "b", "a"}, 0.5);
  import_days("mended.h5", {1, 2, 3}, {"f", "e", "d", "c", "b", "a"});
  import_days("second.h5", {4, 5, 6}, {"late", "c", "a", "b", "f", "e", "d"});
  json("update once.h5 all.h5 -o once");
  json("update pieces.h5 first.h5 -o pieces");
  json("update pieces.h5 second.h5 -o pieces -f");
  EXPECT_THAT(run("update pieces.h5 mended.h5 -o pieces -f").err,
              HasSubstr("Corrected readings replace 1 day: 2023-02-02"));
  EXPECT_TRUE(scratch.read("pieces.h5") == scratch.read("once.h5"));

  json("track all.h5 -o whole --state whole.h5");
  json("track mended.h5 -o parts --state parts.h5");
  json("track second.h5 -o parts --state parts.h5 -f");
  EXPECT_THAT(run("track first.h5 -o parts --state parts.h5 -f").err,
              HasSubstr("new or changed readings for 2023-02-02"));
  EXPECT_TRUE(scratch.read("parts.h5") == scratch.read("whole.h5"));
  expect_same_files("parts", "whole");
}

TEST_F(Following, AStateRefusesWhatDoesNotFitAndStaysAsItWas) {
  json("update u.h5 s.h5 -o model --to 2023-01-10");
  json("track s.h5 -o tracked --state t.h5 --to 2023-01-10");
  json("synth -o fine.h5 --customers 10 --days 3 --slot-minutes 30");
  json("synth -o abroad.h5 --customers 10 --days 3 --slot-minutes 60 --timezone Asia/Tokyo");
  const std::string before = scratch.read("u.h5") + scratch.read("t.h5") + scratch.read("s.h5");
  EXPECT_THAT(refused("update u.h5 fine.h5 -o m"), HasSubstr("--slot-minutes 60"));
  EXPECT_THAT(refused("track abroad.h5 --state t.h5 -o m"), HasSubstr("Asia/Tokyo"));
  EXPECT_THAT(refused("update t.h5 s.h5 -o m"), HasSubstr("not a state of slpforge update"));
  EXPECT_THAT(refused("update s.h5 s.h5 -o m"), HasSubstr("not a state"));
  EXPECT_THAT(refused("update u.h5 s.h5 -o model"), HasSubstr("--force"));
  EXPECT_THAT(refused("update model/u.h5 s.h5 -o model -f"), HasSubstr("cannot lie in the folder"));
  EXPECT_THAT(refused("update u.h5 s.h5 -o m --history 3"), HasSubstr("--history"));
  EXPECT_TRUE(scratch.read("u.h5") + scratch.read("t.h5") + scratch.read("s.h5") == before);
}

TEST_F(Following, BacktestScoresThreePoliciesOnEachPeriod) {
  json("update u.h5 s.h5 -o model --backtest --step 1 --min-customers 15");
  EXPECT_THAT(column("model/backtest.csv", "from"), ElementsAre("2023-03-01", "2023-03-01", "2023-03-01",
                                                                "2023-04-01", "2023-04-01", "2023-04-01"));
  const std::vector<std::string> errors = column("model/backtest.csv", "total_error_percent");
  EXPECT_EQ(errors[0], errors[1]) << "The frozen model is the first updated one.";
  json("update early.h5 s.h5 -o early --to 2023-03-31 --min-customers 15");
  EXPECT_NEAR(json("evaluate early s.h5 --from 2023-04-01")["errors"]["total_error_percent"].get<double>(),
              std::stod(errors[3]), 1e-3);
}

TEST_F(Following, TheThesissUpdateGivesTheSameBytesInPiecesAndOnRanks) {
  json("update once.h5 s.h5 -o once --recipe bock --min-days 30");
  json("update pieces.h5 s.h5 -o pieces --recipe bock --min-days 30 --to 2023-02-10");
  json("update pieces.h5 s.h5 -o pieces -f --from 2023-02-11", mpirun(3));
  EXPECT_TRUE(scratch.read("pieces.h5") == scratch.read("once.h5"));
  expect_same_files("pieces", "once");
  EXPECT_THAT(refused("update once.h5 s.h5 -o other --recipe standard"), HasSubstr("start a new state"));
}

TEST_F(Following, TheThesisGivesNewcomersTheLegacyProfile) {
  // At noon twice the load of all other hours, on every day.
  std::string table = "season,day,start,watts\n";
  for (const char* season : {"winter", "summer", "transition"}) {
    for (const char* day : {"workday", "saturday", "sunday"}) {
      for (int quarter = 0; quarter < 96; ++quarter)
        table += fmt::format("{},{},{:02}:{:02},{}\n", season, day, quarter / 4, quarter % 4 * 15,
                             quarter / 4 == 12 ? 200 : 100);
    }
  }
  scratch.write("legacy.csv", table);
  json("update u.h5 s.h5 -o model --recipe bock --legacy legacy.csv");
  EXPECT_THAT(column("model/assignments.csv", "profile"), ::testing::Each("H0"));
  json("forecast model --customers model/assignments.csv --from 2024-05-06 --to 2024-05-06 -o f.csv");
  const std::vector<std::string> kwh = column("f.csv", "kwh");
  EXPECT_NEAR(std::stod(kwh.at(12)) / std::stod(kwh.at(3)), 2.0, 1e-4);
}

TEST_F(Following, SlidingWindowsAreEachTestedOnAllLaterDays) {
  json(
      "update u.h5 s.h5 -o model --config \"$SLPFORGE_TESTS_FOLDER/../jobs/bock-5.4.conf\" --history 1m "
      "--step 1 "
      "--test-from 2023-02-01 --min-days 7 --day-types 2 --profiles 3 --surface-day-types 2 "
      "--surface-profiles 2,3");
  EXPECT_THAT(column("model/surface.csv", "from"), ElementsAre("2023-02-01", "2023-02-01", "2023-03-01",
                                                               "2023-03-01", "2023-04-01", "2023-04-01"));
  EXPECT_THAT(column("model/backtest.csv", "to"), ::testing::Each("2023-04-10"));
  EXPECT_EQ(column("model/surface.csv", "total_error_percent")[1],
            column("model/backtest.csv", "total_error_percent")[0]);
}

TEST_F(Following, AStateOfTrackCanChangeItsRecipe) {
  EXPECT_EQ(json("track s.h5 -o t --recipe eager --to 2023-01-20 --band 2")["options"]["trial_days"], 1);
  const nlohmann::json options = json("track s.h5 -o t -f --state t/state.h5 --recipe le-ray")["options"];
  EXPECT_EQ(options["merge_distance"], 0.13);
  EXPECT_EQ(options["band"], 2);
}

TEST_F(Following, DistancesAreInTheStoresOrderOnAnyRanks) {
  std::string text = "t,a,b\n";
  for (int hour = 0; hour < 48; ++hour)
    text += fmt::format("2023-02-0{} {:02}:00,{},{}\n", 1 + hour / 24, hour % 24, hour == 5 ? 3 : 0,
                        hour == 7   ? "2"
                        : hour > 30 ? ""
                                    : "0");
  scratch.write("two.csv", text);
  json("import two.csv -o two.h5 --timezone UTC");
  const auto first_row = [&](const std::string& band) {
    json("distances two.h5 -o d.h5 -f --metric dtw " + band);
    std::vector<float> row(4);
    hdf5::File::open(scratch / "d.h5").floats("distances", 2).read({0, 0}, {1, 4}, row, true);
    return row;
  };
  EXPECT_THAT(first_row("--band 1"), ElementsAre(0, 5, 3, ::testing::IsNan()));
  EXPECT_THAT(first_row(""), ElementsAre(0, 1, 3, ::testing::IsNan()));

  json("distances s.h5 -o one.h5 --to 2023-01-08 --metric cort-dtw --band 2");
  json("distances s.h5 -o three.h5 --to 2023-01-08 --metric cort-dtw --band 2", mpirun(3));
  EXPECT_TRUE(scratch.read("one.h5") == scratch.read("three.h5"));
  json("distances s.h5 -o last.h5 --from 2023-01-04 --to 2023-01-08 --metric cort-dtw --band 2");
  std::vector<float> part(750 * 750);
  std::vector<float> whole(750 * 750);
  hdf5::File::open(scratch / "last.h5").floats("distances", 2).read({0, 0}, {750, 750}, part, true);
  hdf5::File::open(scratch / "one.h5").floats("distances", 2).read({450, 450}, {750, 750}, whole, true);
  EXPECT_EQ(std::memcmp(part.data(), whole.data(), part.size() * sizeof(float)), 0);
}

}  // namespace slpforge::testing
