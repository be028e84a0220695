// However the work is shared, stopped and resumed, the result has the same bytes.
#include <csignal>
#include <thread>

#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

/// Four blocks of customers, the last of them short, across an autumn clock change.
class ScaleOut : public Program {
 protected:
  void SetUp() override {
    json("synth -o s.h5 --customers 200 --days 90 --from 2023-09-01 --slot-minutes 60 --missing 0.05");
    scratch.write("job.conf",
                  "day-types = 2,4\nprofiles = 2,5,30\ntest-from = 2023-11-16\nmax-iterations = 6\n");
    json(kDerive + "one --threads 1");
  }

  void expect_same_model(const std::string& folder) {
    for (const std::string file :
         {"/profiles.csv", "/assignments.csv", "/grid.csv", "/calendar.csv", "/dynamization.csv"}) {
      EXPECT_TRUE(scratch.read(folder + file) == scratch.read("one" + file)) << folder << file;
    }
    EXPECT_FALSE(exists(scratch / (folder + ".checkpoint")));
  }

  /// Returns once a run has finished a cell.
  void await_checkpoint(const std::string& folder) {
    for (int waited = 0; waited < 60'000 && saved_cells(folder) == 0; ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  int saved_cells(const std::string& folder) {
    std::error_code absent;
    int count = 0;
    for (const auto& entry : std::filesystem::directory_iterator(scratch / (folder + ".checkpoint"), absent))
      count += entry.path().extension() == ".txt" ? 1 : 0;
    return count;
  }

  static inline const std::string kDerive = "derive s.h5 --config job.conf -o ";
  /// Long enough to be stopped after its first cell.
  static inline const std::string kSlowly = " --tolerance 0 --max-iterations 250 --fuzzifier 1.3";
};

}  // namespace

TEST_F(ScaleOut, ThreadsAndStreamingChangeNothing) {
  json(kDerive + "threads --threads 2");
  expect_same_model("threads");
  EXPECT_THAT(run(kDerive + "streamed --memory 1M").err, HasSubstr("read from disk"));
  expect_same_model("streamed");
  const nlohmann::json plan = json(kDerive + "dry --memory 1M --dry-run");
  EXPECT_EQ(plan["rows"], 200 * 90);
  EXPECT_EQ(plan["streamed"], true);
  EXPECT_FALSE(exists(scratch / "dry"));
}

TEST_F(ScaleOut, SamplesOfCustomersAndOfRowsChangeNothing) {
  json("synth -o many.h5 --customers 2200 --days 70 --slot-minutes 60 --missing 0.02");
  int number = 0;
  for (const std::string method :
       {"--day-types 3 --profiles 3,6", "--recipe bock --day-types 1 --profiles 3"}) {
    const std::string derive = "derive many.h5 " + method + " -o m";
    const std::string first = "m" + std::to_string(++number);
    EXPECT_EQ(json(derive + std::to_string(number))["chosen"]["restarts_on"], "sample");
    // Cells that shared their passes above are each alone in a group of ranks.
    for (const std::string sharing : {" --rank-groups 1 --memory 1M", " --rank-groups 2"}) {
      json(derive + std::to_string(++number) + sharing, mpirun(3));
      for (const std::string file : {"/profiles.csv", "/assignments.csv", "/grid.csv", "/summary.json"})
        EXPECT_TRUE(scratch.read("m" + std::to_string(number) + file) == scratch.read(first + file))
            << method << sharing << file;
    }
  }
}

TEST_F(ScaleOut, StandardRecipeHasPatternsOnlyWithOneOfTheirOptions) {
  const std::string derive = "derive s.h5 --force --day-types 3 --profiles 4 -o m ";
  EXPECT_EQ(json(derive + "--restarts 2 --exact")["options"]["patterns"], false);
  EXPECT_THAT(column("m/grid.csv", "fuzzifier"), ElementsAre("1"));
  EXPECT_THAT(column("m/grid.csv", "normalised_partition_coefficient"), ElementsAre("1"));
  EXPECT_GT(sum_of("m/grid.csv", "xie_beni"), 0.0);
  for (const std::string option :
       {"--fuzzifier auto", "--metric manhattan", "--init random", "--indices all"}) {
    EXPECT_EQ(json(derive + option)["options"]["patterns"], true) << option;
    EXPECT_LT(sum_of("m/grid.csv", "normalised_partition_coefficient"), 1.0) << option;
  }
}

TEST_F(ScaleOut, RanksChangeNothing) {
  int number = 0;
  for (const auto& [ranks, options] : {std::pair{1, ""},
                                       {2, "--rank-groups 1 --threads 2"},
                                       {2, "--rank-groups 1 --memory 1M"},
                                       {3, "--rank-groups 1"},
                                       {5, "--rank-groups 1"},
                                       {3, ""},
                                       {5, "--rank-groups 2"}}) {
    const std::string folder = "run" + std::to_string(++number);
    json(kDerive + folder + " " + options, mpirun(ranks));
    expect_same_model(folder);
    EXPECT_EQ(scratch.read(folder + "/summary.json"), scratch.read("one/summary.json"));
  }
}

TEST_F(ScaleOut, RanksChangeNothingInThePapersRecipes) {
  for (const std::string recipe : {" --recipe bock --restarts 2 --profiles 3 --indices all --exact",
                                   " --recipe keitsch --restarts 2 --profiles 3"}) {
    json(kDerive + "one --force" + recipe);
    json(kDerive + "three --force --rank-groups 1" + recipe, mpirun(3));
    expect_same_model("three");
  }
}

TEST_F(ScaleOut, ShortcutsOnAFullSampleRepeatAndCostNoAccuracy) {
  json("synth -o s.h5 --customers 700 --days 120 --slot-minutes 60 --missing 0.02 --force");
  const std::string derive =
      "derive s.h5 --day-types 2 --profiles 3,6 --restarts 8 --fuzzifier 1.1 --force -o ";
  const nlohmann::json fast = json(derive + "one --threads 1");
  EXPECT_EQ(fast["chosen"]["restarts_on"], "sample");
  for (const auto& [ranks, options] :
       {std::pair{1, "--memory 1M"}, {2, "--rank-groups 2"}, {3, "--rank-groups 1"}}) {
    json(derive + "other " + options, mpirun(ranks));
    expect_same_model("other");
  }
  const nlohmann::json exact = json(derive + "exact --exact");
  EXPECT_EQ(exact["chosen"]["restarts_on"], "all rows");
  for (const char* error : {"total_error_percent", "portfolio_error_percent"})
    EXPECT_NEAR(fast["errors"][error], exact["errors"][error], 0.1) << error;
}

TEST_F(ScaleOut, OtherCommandsShardOrRunOnce) {
  EXPECT_EQ(json("evaluate one s.h5", mpirun(3)), json("evaluate one s.h5"));
  EXPECT_EQ(json("cluster s.h5 -o c3 --clusters 4", mpirun(3)), json("cluster s.h5 -o c1 --clusters 4"));
  EXPECT_EQ(scratch.read("c3/prototypes.csv"), scratch.read("c1/prototypes.csv"));
  EXPECT_EQ(json("assign one s.h5 -o a3.csv", mpirun(3)), json("assign one s.h5 -o a1.csv"));
  EXPECT_EQ(scratch.read("a3.csv"), scratch.read("a1.csv"));
  scratch.write("m.csv", "t,a\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n");
  EXPECT_EQ(json("import m.csv -o m.h5 --timezone UTC", mpirun(2))["readings"], 2);
}

TEST_F(ScaleOut, MoreRanksThanCustomersIsFine) {
  json("synth -o s.h5 --customers 2 --days 90 --from 2023-09-01 --slot-minutes 60 --force");
  json(kDerive + "one --force --min-customers 1");
  json(kDerive + "three --rank-groups 1 --min-customers 1", mpirun(3));
  expect_same_model("three");
}

TEST_F(ScaleOut, MergedPartsAreTheWholeAndWrongPartsAreRefused) {
  json(kDerive + "p1 --part 1/3");
  json(kDerive + "p2 --part 2/3", mpirun(2));
  EXPECT_THAT(refused("merge p1 p2 -o merged"), HasSubstr("Part 3 of 3 is missing"));
  json(kDerive + "p3 --part 3/3 --seed 2");
  EXPECT_THAT(refused("merge p1 p2 p3 -o merged"), HasSubstr("other options"));
  json(kDerive + "p3 --part 3/3 --force");
  EXPECT_THAT(refused("merge p1 p2 p2 p3 -o merged"), HasSubstr("both part 2"));
  std::filesystem::remove(scratch / "job.conf");
  json("merge p3 p1 p2 -o merged");
  expect_same_model("merged");
  json("synth -o s.h5 --customers 200 --days 90 --from 2023-09-01 --slot-minutes 60 --force");
  EXPECT_THAT(refused("merge p1 p2 p3 -o later"), HasSubstr("other input files"));
}

TEST_F(ScaleOut, StoppedRunResumesOnOtherRanks) {
  json(kDerive + "one --force" + kSlowly);
  // mpirun passes SIGUSR1 on to the ranks.
  const pid_t job = start(kDerive + "resumed" + kSlowly, mpirun(2));
  await_checkpoint("resumed");
  kill(job, SIGUSR1);
  const Ran stopped = finish(job);
  EXPECT_EQ(stopped.status, 75) << stopped.err;
  EXPECT_EQ(occurrences(stopped.err, "slpforge: "), 1);
  EXPECT_FALSE(exists(scratch / "resumed"));
  ASSERT_THAT(saved_cells("resumed"), AllOf(::testing::Gt(0), ::testing::Lt(6)));

  EXPECT_THAT(refused(kDerive + "resumed --seed 2" + kSlowly),
              AllOf(HasSubstr("resumed.checkpoint"), HasSubstr("other options")));
  const Ran resumed = run(kDerive + "resumed --rank-groups 1" + kSlowly, mpirun(3));
  EXPECT_THAT(resumed.err, HasSubstr("Resuming"));
  expect_same_model("resumed");
}

TEST_F(ScaleOut, SignalsAndTheTimeLimitStopARunInTheMiddleOfACell) {
  const std::string endless = " --tolerance 0 --max-iterations 2000000000";
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) {
    const pid_t job = start(kDerive + "m" + endless);
    for (int waited = 0; waited < 60'000 && !exists(scratch / ".m.partial"); ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    kill(job, signal);
    EXPECT_EQ(finish(job).status, 75);
  }
  EXPECT_EQ(run(kDerive + "m --time-limit 1" + endless, mpirun(3)).status, 75);
  EXPECT_THAT(scratch.names(), ElementsAre("job.conf", "one", "s.h5"));
}

TEST_F(ScaleOut, ErrorOnOneRankOrOnAllEndsTheJobWithOneMessage) {
  const auto expect_one_refusal = [&](const std::string& arguments, const std::string& cause) {
    const Ran ran = run(arguments, mpirun(3));
    EXPECT_EQ(ran.status, 2) << ran.err;
    EXPECT_EQ(occurrences(ran.err, "slpforge: "), 1) << ran.err;
    EXPECT_THAT(ran.err, HasSubstr(cause));
  };
  expect_one_refusal(kDerive + "m --restarts 0", "--restarts is 0");
  expect_one_refusal(kDerive + "one", "already exists");  // Only rank 0 looks.
  // The end of the file holds the last block, which only the last rank reads. This is the middle of its last
  // chunk.
  std::string bytes = scratch.read("s.h5");
  bytes[bytes.size() - 75'000] ^= 1;
  scratch.write("s.h5", bytes);
  expect_one_refusal(kDerive + "m --rank-groups 1", "damaged");
  EXPECT_THAT(scratch.names(), ElementsAre("job.conf", "one", "s.h5"));
}

}  // namespace slpforge::testing
