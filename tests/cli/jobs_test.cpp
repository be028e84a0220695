// What goes wrong on a cluster: ranks that differ, launchers that do not fit, and jobs that get nowhere.
#include <fmt/format.h>

#include "base/checksum.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

namespace fs = std::filesystem;

/// Each rank can have a folder of its own, as on nodes that share no disk.
class Nodes : public Program {
 protected:
  void SetUp() override {
    json("synth -o s.h5 --customers 200 --days 60 --slot-minutes 60");
    for (const char* node : {"node0", "node1", "node2"}) {
      fs::create_directory(scratch / node);
      fs::copy(scratch / "s.h5", scratch / node);
    }
  }

  static std::string apart() { return mpirun(3, "cd node$rank"); }

  void expect_one_refusal(const Ran& ran, const std::string& cause) {
    EXPECT_EQ(ran.status, 2) << ran.err;
    EXPECT_EQ(occurrences(ran.err, "slpforge: "), 1) << ran.err;
    EXPECT_THAT(ran.err, HasSubstr(cause));
    EXPECT_FALSE(exists(scratch / "m") || exists(scratch / "node0/m"));
  }

  static inline const std::string kSmallRun = "derive s.h5 --day-types 2 --profiles 2 -o m";
};

}  // namespace

TEST_F(Nodes, CopiesOfAStoreServeAndOtherContentUnderItsNameIsRefused) {
  json(kSmallRun, apart());
  fs::rename(scratch / "node0/m", scratch / "of-copies");
  json("derive s.h5 --day-types 2 --profiles 2 -o one");
  EXPECT_EQ(scratch.read("of-copies/profiles.csv"), scratch.read("one/profiles.csv"));

  json("synth -o node2/s.h5 --customers 200 --days 60 --slot-minutes 60 --seed 2 --force");
  ASSERT_EQ(file_size(scratch / "node2/s.h5"), file_size(scratch / "s.h5"));
  last_write_time(scratch / "node2/s.h5", last_write_time(scratch / "node0/s.h5"));
  for (const std::string& command :
       {kSmallRun, std::string("peaks s.h5 -o m"), std::string("track s.h5 -o m")})
    expect_one_refusal(run(command, apart()), "s.h5: rank 2 reads other content there than rank 0");
}

TEST_F(Nodes, AListAModelOrAStateThatDiffersIsRefused) {
  for (const std::string node : {"node0", "node1", "node2"})
    scratch.write(node + "/h.txt", node == "node1" ? "2023-01-17\n" : "2023-01-18\n");
  expect_one_refusal(run(kSmallRun + " --holidays h.txt", apart()), "h.txt: rank 1 reads other content");

  for (const std::string node : {"0", "1", "2"})
    json(fmt::format("derive s.h5 --day-types 2 --profiles {} -o node{}/model", node == "2" ? 1 : 2, node));
  expect_one_refusal(run("assign model s.h5 -o m", apart()), "model: rank");

  json("update node0/state.h5 s.h5 -o first");
  expect_one_refusal(run("update state.h5 s.h5 -o m", apart()),
                     "state.h5: rank 0 has it, but rank 1 finds no such file");
}

TEST_F(Nodes, OtherOptionsOrAnotherCommandAreRefused) {
  for (const std::string node : {"node0", "node1", "node2"})
    scratch.write(node + "/job.conf", node == "node2" ? "seed = 2\n" : "seed = 1\n");
  expect_one_refusal(run(kSmallRun + " --config job.conf", apart()),
                     R"(--seed is "1" on rank 0, but "2" on rank 2)");
  expect_one_refusal(run(kSmallRun, mpirun(2, R"([ $rank = 0 ] || set -- "$@" --restarts 3)")),
                     R"(--restarts is not given on rank 0, but "3" on rank 1)");
  expect_one_refusal(run(kSmallRun, mpirun(2, "[ $rank = 0 ] || set -- info s.h5")), "The command is");
}

TEST_F(Nodes, AWarningOfOtherRanksIsSaidOnce) {
  const std::string warning = "too little even for streaming";
  const Ran of_others =
      run(kSmallRun + " --rank-groups 1", mpirun(2, R"([ $rank = 0 ] || set -- "$@" --memory 2M)"));
  EXPECT_EQ(of_others.status, 0);
  EXPECT_EQ(occurrences(of_others.err, warning), 1) << of_others.err;
  EXPECT_THAT(of_others.err, HasSubstr("Warning: On rank 1: 1 MB of memory"));

  const Ran of_all = run(kSmallRun + " --rank-groups 1 --memory 2M --force", mpirun(2));
  EXPECT_EQ(occurrences(of_all.err, warning), 1) << of_all.err;
  EXPECT_THAT(of_all.err, Not(HasSubstr("On rank")));
}

TEST_F(Nodes, RanksAddNoWarningsOfTheirOwn) {
  for (const std::string& command :
       {kSmallRun, std::string("peaks s.h5 -o p"), std::string("target s.h5 -o t"),
        std::string("track s.h5 -o k"), std::string("evaluate m s.h5"), std::string("assign m s.h5 -o a.csv"),
        std::string("estimate s.h5 -o e.csv")}) {
    const Ran alone = run(command + " --force --quiet");
    EXPECT_EQ(alone.status, 0) << alone.err;
    EXPECT_EQ(run(command + " --force --quiet", mpirun(3)).err, alone.err) << command;
  }
}

TEST_F(Program, RanksShareTheChecksumOfAStoreAndGetTheSame) {
  // Two rounds of three ranks, of which the last has a short piece and one rank has none.
  json("synth -o s.h5 --customers 1000 --days 200 --slot-minutes 30");
  ASSERT_EQ(file_size(scratch / "s.h5") >> 23U, 4U);
  EXPECT_EQ(json("peaks s.h5 -o p", mpirun(3))["inputs"][0]["checksum"],
            "xxh128:" + checksum_of_text(scratch.read("s.h5")));
}

TEST_F(Nodes, TasksThatMpiDoesNotJoinAreRefused) {
  // The launcher of another MPI sets only variables that this one does not know.
  const bool is_open_mpi = json("doctor")["mpi"]["library"].get<std::string>().starts_with("Open MPI");
  const std::string other =
      is_open_mpi ? "PMI_SIZE=2 PMI_RANK=" : "OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=";
  const std::string quiet = "ASAN_OPTIONS=detect_leaks=0 ";
  const Ran first = run(kSmallRun, quiet + other + "0");
  expect_one_refusal(first, "mpirun started 2 tasks, but ");
  EXPECT_THAT(first.err, HasSubstr("has joined 1,"));
  const Ran second = run(kSmallRun, quiet + other + "1");
  EXPECT_EQ(second.status, 2);
  EXPECT_EQ(second.err, "");
  expect_one_refusal(run(kSmallRun, "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0"),
                     "srun started 4 tasks without MPI");
}

TEST_F(Nodes, HelpNeedsNoMpiAndTheShellOfAnInteractiveStepIsAlone) {
  const std::string step = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 ";
  for (const char* words : {"--version", "help derive", "derive --help"}) {
    EXPECT_EQ(run(words, step).out, run(words).out) << words;
    EXPECT_EQ(run(words, mpirun(2)).out, run(words).out) << words;
  }
  const std::string with_terminal = step + "SLURM_PTY_PORT=1 ";
  const std::string typed = R"(sh -c 'echo "SLURM_TASK_PID=\$\$ $0 $*; exit" | sh')";
  EXPECT_EQ(json("info s.h5", with_terminal + typed)["customers"], 200);
  const std::string scripted = R"(sh -c 'SLURM_TASK_PID=$$ "$0" "$@"; exit')";
  expect_one_refusal(run("info s.h5", with_terminal + scripted), "srun started 4 tasks without MPI");
}

TEST_F(Nodes, ARequeuedJobThatGetsNowhereEnds) {
  const std::string endless = kSmallRun + " --tolerance 0 --max-iterations 2000000000 --time-limit 1";
  EXPECT_EQ(run(endless, "SLURM_RESTART_COUNT=0").status, 75);
  for (const std::string& launcher : {std::string(), mpirun(2)}) {
    const Ran again = run(endless, "SLURM_RESTART_COUNT=1 " + launcher);
    EXPECT_EQ(again.status, 1);
    EXPECT_EQ(occurrences(again.err, "stopped again before it finished a cell"), 1) << again.err;
  }
}

TEST_F(Program, TheEstimateOfMemoryGrowsWithTheStores) {
  // Twenty days of 30,000 customers, as one store and as a store a day.
  const std::string size = " --customers 30000 --slot-minutes 60";
  json("synth -o all.h5 --from 2023-01-01 --days 20" + size);
  std::string days;
  for (int day = 1; day <= 20; ++day) {
    json(fmt::format("synth -o {0}.h5 --from 2023-01-{0:02} --days 1{1}", day, size));
    days += fmt::format("{}.h5 ", day);
  }
  const auto estimate = [&](const std::string& stores) {
    return json("derive " + stores + " -o m --dry-run")["memory_bytes_per_rank"].get<double>();
  };
  // Each further store has the ids as strings, and a map to the joined customers.
  EXPECT_GE(estimate(days) - estimate("all.h5"), 19 * 30'000 * (sizeof(std::string) + sizeof(int)));
}

}  // namespace slpforge::testing
