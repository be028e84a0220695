// An import gives one store, however its files are shared among threads and ranks, or over time.
#include <fmt/format.h>

#include "calendar/time_zone.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

class SharedImport : public Program {
 protected:
  /// Hourly rows of the customers from `first` to `end`, for the hours from `from` to `to` after the start of
  /// 28 October 2023 in UTC. The clocks go back on the next day.
  static std::string rows(int first, int end, int from, int to, double more = 0.0) {
    std::string text = "timestamp,customer,kwh\n";
    for (int hour = from; hour < to; ++hour) {
      for (int customer = end - 1; customer >= first; --customer)
        text += fmt::format("{},c{},{}\n", format_utc(make_date(2023, 10, 28) + std::chrono::hours(hour)),
                            customer, customer + hour % 4 * 0.25 + more);
    }
    return text;
  }

  /// Imports in several ways, expects the same of each, and returns that.
  nlohmann::json import_in_all_ways(const std::string& arguments) {
    const std::string command = "import " + arguments + kInBerlin + " -o s.h5 --force";
    nlohmann::json summary = json(command + " --threads 1");
    const std::string store = scratch.read("s.h5");
    const std::string skipped = exists(scratch / "s.h5.skipped.csv") ? scratch.read("s.h5.skipped.csv") : "";
    const std::vector<std::string> names = scratch.names();
    for (const auto& [options, launcher] :
         std::vector<std::pair<std::string, std::string>>{{" --threads 3", ""},
                                                          {" --threads 2", mpirun(2)},
                                                          {" --threads 1 --memory 3M", mpirun(3)},
                                                          {" --threads 1", mpirun(7)}}) {
      EXPECT_EQ(json(command + options, launcher), summary) << options;
      EXPECT_TRUE(scratch.read("s.h5") == store) << options;
      if (!skipped.empty()) EXPECT_EQ(scratch.read("s.h5.skipped.csv"), skipped) << options;
      EXPECT_EQ(scratch.names(), names);
    }
    return summary;
  }

  static inline const std::string kInBerlin = " --timezone Europe/Berlin";
};

}  // namespace

TEST_F(SharedImport, FilesByCustomerAndByTimeGiveOneStore) {
  for (int part = 0; part < 5; ++part) {
    scratch.write(fmt::format("by-customer/{}.csv", part), rows(40 * (4 - part), 40 * (5 - part), 0, 2000));
    scratch.write(fmt::format("by-time/{}.csv", part), rows(0, 200, 400 * part, 400 * (part + 1)));
  }
  // Here each customer's rows stand together.
  for (int part = 0; part < 5; ++part) {
    std::string text = "timestamp,customer,kwh\n";
    for (int customer = 199 - part; customer >= 0; customer -= 5)
      text += rows(customer, customer + 1, 0, 2000).substr(text.find('\n') + 1);
    scratch.write(fmt::format("in-turn/{}.csv", part), text);
  }
  scratch.write("by-time/README.md", "Not readings.");
  const nlohmann::json summary = import_in_all_ways("by-customer");
  EXPECT_EQ(summary["readings"], 200 * 2000);
  EXPECT_EQ(summary["total_kwh"], 2000 * (199 * 100) + 200 * 2000 * 0.375);
  const std::string store = scratch.read("s.h5");
  EXPECT_EQ(import_in_all_ways("by-time")["passed_over"].size(), 1U);
  EXPECT_TRUE(scratch.read("s.h5") == store);
  import_in_all_ways("in-turn");
  EXPECT_TRUE(scratch.read("s.h5") == store);
}

TEST_F(SharedImport, TheOrderOfTheFilesSettlesConflictsAndListsBadRows) {
  for (int part = 0; part < 4; ++part) {
    scratch.write(fmt::format("in/{}.csv", part), rows(0, 130, 0, 48, 1000.0 * part) +
                                                      fmt::format("2023-10-28T05:00:00Z,c1,bad{}\n", part) +
                                                      (part == 2 ? "2023-10-28T06:07:00Z,c129,1\n" : ""));
  }
  const double first = 48 * (129 * 65) + 130 * 48 * 0.375;
  EXPECT_EQ(import_in_all_ways("in --bad-rows skip --conflicts first")["total_kwh"], first);
  const nlohmann::json last = import_in_all_ways("in --bad-rows skip --conflicts last");
  EXPECT_EQ(last["total_kwh"], first + 130 * 48 * 3000);
  EXPECT_EQ(last["conflicts"], 130 * 48);
  EXPECT_THAT(column("s.h5.skipped.csv", "file"),
              ElementsAre("in/0.csv", "in/1.csv", "in/2.csv", "in/3.csv", "in/2.csv"));
  EXPECT_THAT(refused("import in -o t.h5 --threads 4" + kInBerlin), HasSubstr("in/0.csv, line 6242"));
}

TEST_F(SharedImport, RegistersFeedInAndLaterMessagesCrossRanks) {
  const auto message = [](const char* issued, const char* kwh) {
    return fmt::format(
        "UNB+UNOC:3+1:500+2:500+231101:0000+1'UNH+1+MSCONS:D:04B:UN:2.4c'DTM+137:{}?+00:303'LOC+172+a'LIN+1'"
        "PIA+5+1-1?:1.29.0:SRW'QTY+220:{}'DTM+163:202310280000?+00:303'DTM+164:202310280100?+00:303'UNT+9+1'"
        "UNZ+1+1'",
        issued, kwh);
  };
  std::string registers = "timestamp,customer,HT kWh,NT kWh,export kWh\n";
  for (int hour = 0; hour < 20; ++hour)
    registers += fmt::format("2023-10-28T{:02}:00:00Z,z\xE4,{},{},0.5\n", hour, hour % 2, 2 - hour % 2 * 2);
  scratch.write("0.edi", message("202311020000", "5"));
  scratch.write("1.csv", rows(0, 130, 0, 24));
  scratch.write("2\xE4.csv", registers);
  scratch.write("3.edi", message("202311010000", "7"));
  const nlohmann::json summary = import_in_all_ways("0.edi 1.csv 2*.csv 3.edi");
  EXPECT_EQ(summary["replaced"], 1);
  EXPECT_EQ(summary["total_kwh"], 5 + 24 * (129 * 65) + 130 * 24 * 0.375 + 30);
  EXPECT_EQ(summary["feed_in"]["total_kwh"], 10);
  EXPECT_EQ(summary["registers"].size(), 2U);

  // All series outlast being taken over.
  const nlohmann::json again = json("import s.h5 -o t.h5" + kInBerlin);
  EXPECT_EQ(again["registers"], summary["registers"]);
  EXPECT_TRUE(scratch.read("t.h5") == scratch.read("s.h5"));
}

TEST_F(SharedImport, RankZeroImportsAloneWhatOthersCannotSee) {
  scratch.write("node0/m.csv", rows(0, 130, 0, 48));
  scratch.write("node1/m.csv", rows(0, 130, 0, 48, 1.0));
  json("import node0/m.csv -o one.h5" + kInBerlin);
  const Ran ran = run("import m.csv -o s.h5" + kInBerlin, mpirun(2, "cd node$rank"));
  EXPECT_EQ(ran.status, 0);
  EXPECT_EQ(occurrences(ran.err, "So rank 0 imports alone"), 1) << ran.err;
  EXPECT_TRUE(scratch.read("node0/s.h5") == scratch.read("one.h5"));
  EXPECT_EQ(json("import node0/m.csv -o d.h5 --dry-run" + kInBerlin, mpirun(2))["customers"], 130);
}

TEST_F(SharedImport, AFaultOnOneRankLeavesNothing) {
  for (int part = 0; part < 3; ++part)
    scratch.write(fmt::format("in/{}.csv", part),
                  rows(0, 130, 48 * part, 48 * part + 48) + (part == 2 ? "x,y,1\n" : ""));
  const Ran ran = run("import in -o s.h5" + kInBerlin, mpirun(3));
  EXPECT_EQ(ran.status, 2);
  EXPECT_EQ(occurrences(ran.err, "slpforge: in/2.csv, line 6242"), 1) << ran.err;
  EXPECT_THAT(scratch.names(), ElementsAre("in"));
}

TEST_F(SharedImport, ADeliveryAddedToAStoreIsAsIfAllWereImportedAtOnce) {
  scratch.write("early.csv", rows(50, 200, 0, 20));
  scratch.write("late.csv", rows(0, 150, 19, 100));
  json("import early.csv late.csv -o all.h5 --region DE" + kInBerlin);
  json("import early.csv -o early.h5 --region DE" + kInBerlin);
  std::filesystem::remove(scratch / "early.csv");
  const nlohmann::json summary = import_in_all_ways("early.h5 late.csv");
  EXPECT_TRUE(scratch.read("s.h5") == scratch.read("all.h5"));
  EXPECT_EQ(summary["duplicates"], 100);

  json("import late.csv -o late.h5" + kInBerlin);
  json("import late.h5 early.h5 -o joined.h5" + kInBerlin);
  EXPECT_TRUE(scratch.read("joined.h5") == scratch.read("all.h5"));
}

TEST_F(SharedImport, ADeliveryThatContradictsAStoreNeedsAnOption) {
  scratch.write("early.csv", rows(1, 2, 0, 4));
  scratch.write("late.csv", rows(1, 2, 3, 5, 10.0));
  json("import early.csv -o early.h5 --region DE" + kInBerlin);
  const std::string add = "import early.h5 late.csv -o s.h5 --force";
  EXPECT_THAT(
      refused(add + kInBerlin),
      HasSubstr(
          R"(early.h5: customer "c1" has 1.75 kWh on 2023-10-28 at 05:00, but a later input has 11.75)"));
  EXPECT_THAT(refused(add + " --timezone UTC"), HasSubstr("its clock is that of Europe/Berlin"));
  EXPECT_THAT(refused(add + kInBerlin + " --slot-minutes 15"), HasSubstr("its slots last 60 minutes"));
  EXPECT_THAT(refused(add + kInBerlin + " --region AT"), HasSubstr("the holidays of DE"));
  EXPECT_THAT(refused("import early.h5 late.csv -o early.h5 --force" + kInBerlin),
              HasSubstr("also an input"));
  const double undisputed = 1 + 1.25 + 1.5 + 11;
  EXPECT_EQ(json(add + kInBerlin + " --conflicts first")["total_kwh"], undisputed + 1.75);
  EXPECT_EQ(json(add + kInBerlin + " --conflicts last")["total_kwh"], undisputed + 11.75);
  EXPECT_EQ(json(add + kInBerlin + " --conflicts drop")["total_kwh"], undisputed);
}

}  // namespace slpforge::testing
