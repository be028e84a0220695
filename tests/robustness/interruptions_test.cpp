// Kills, full disks and rival runs leave each result as it was or as it should be, and the same command mends
// the rest.
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "base/output.hpp"
#include "base/random.hpp"
#include "tests/cli/program.hpp"
#include "tests/robustness/snapshot.hpp"

namespace slpforge::testing {
namespace {

namespace fs = std::filesystem;
using Stopwatch = std::chrono::steady_clock;

struct Work {
  std::string name;
  /// What makes an earlier result, and the command that replaces it. Both write to `out`.
  std::string earlier;
  std::string command;
  /// A second file that the command replaces.
  std::string beside;
};

const std::string kImport = " --timezone Europe/Berlin --bad-rows skip";
const std::vector<Work> kWorks = {
    {"import", "import early.csv" + kImport, "import meters.csv" + kImport, "out.skipped.csv"},
    {"derive", "derive s.h5 --day-types 2 --profiles 2", "derive s.h5 --day-types 2,3 --profiles 2,4"},
    {"update", "update state.h5 s.h5 --to 2023-01-20", "update state.h5 s.h5", "state.h5"},
    {"track", "track s.h5 --state state.h5 --to 2023-01-20", "track s.h5 --state state.h5", "state.h5"},
    {"track_with_the_state_inside", "track s.h5 --to 2023-01-20", "track s.h5 --state out/state.h5"},
    {"export_year", "export model --format table", "export model --format year"},
    {"export_xlsx", "export model --format table", "export model --format xlsx"}};

class Interrupted : public Program, public ::testing::WithParamInterface<Work> {
 protected:
  void SetUp() override {
    const std::string synth = "synth --customers 70 --slot-minutes 60 --missing 0.02 ";
    json(synth + "--days 40 -o s.h5");
    if (GetParam().name == "import") {
      json(synth + "--days 2 -o early.csv");
      json(synth + "--days 40 -o meters.csv");
      scratch.write("meters.csv", scratch.read("meters.csv") + "2023-13-01 00:00,1\n");
    }
    if (GetParam().name.starts_with("export")) json("derive s.h5 -o model --day-types 3 --profiles 3");
    json(GetParam().earlier + " -o out");
    if (fs::is_directory(scratch / "out")) scratch.write("out/notes.txt", "The user's own.");
    before = take_snapshot(scratch.path());

    const auto start = Stopwatch::now();
    json(command());
    duration = Stopwatch::now() - start;
    after = take_snapshot(scratch.path());
    ASSERT_NE(part_of(before, "out"), part_of(after, "out"));
    restore(scratch.path(), before);
  }

  static std::string command() { return GetParam().command + " -o out --force"; }

  void expect_folder(const FolderSnapshot& wanted) {
    EXPECT_THAT(differences(take_snapshot(scratch.path()), wanted), ElementsAre());
  }

  /// Every input and result is wholly the old or wholly the new, and the same command then gives the new.
  void expect_recovery() {
    const FolderSnapshot now = take_snapshot(scratch.path());
    for (const auto& [path, bytes] : before) {
      const std::string name = path.substr(0, path.find('/'));
      EXPECT_TRUE(part_of(now, name) == part_of(before, name) || part_of(now, name) == part_of(after, name))
          << name;
    }
    json(command());
    expect_folder(after);
    restore(scratch.path(), before);
  }

  /// Returns at that moment, or when the process has ended.
  static void await(pid_t process, const std::function<bool()>& moment) {
    for (siginfo_t ended{}; !moment() && ended.si_pid == 0; std::this_thread::yield())
      waitid(P_PID, process, &ended, WEXITED | WNOHANG | WNOWAIT);
  }

  [[nodiscard]] bool is_drafted() const {
    std::error_code absent;
    return !fs::is_empty(scratch / ".out.partial/out", absent) && !absent;
  }

  FolderSnapshot before;
  FolderSnapshot after;
  Stopwatch::duration duration{};
};

TEST_P(Interrupted, KilledAtAnyMoment) {
  int killed = 0;
  const auto kill_at = [&](const std::function<bool()>& moment) {
    const pid_t process = start(command());
    await(process, moment);
    kill(process, SIGKILL);
    killed += finish(process).status == -SIGKILL ? 1 : 0;
    expect_recovery();
  };

  Random random(11, Purpose::kSynthetic);
  constexpr int kRandomKills = 6;
  for (int round = 0; round < kRandomKills; ++round) {
    const auto end = Stopwatch::now() + duration * ((round + random.uniform()) / kRandomKills);
    kill_at([&] { return Stopwatch::now() > end; });
  }
  // Writing is a small part of a run, so chance would seldom hit it.
  kill_at([&] { return is_drafted(); });
  if (!GetParam().beside.empty()) {
    const auto written = fs::last_write_time(scratch / GetParam().beside);
    kill_at([&] { return fs::last_write_time(scratch / GetParam().beside) != written; });
  }
  EXPECT_GT(killed, 0);
}

TEST_P(Interrupted, FullDisk) {
  std::size_t largest = 0;
  for (const std::string& name : differences(before, after))
    largest = std::max(largest, after.at(name).size());
  for (const std::size_t room : {std::size_t{600}, largest / 3, largest - 1}) {
    const Ran ran = run(command(), fmt::format("prlimit --fsize={}", room));
    EXPECT_EQ(ran.status, 1) << room << ": " << ran.err;
    EXPECT_THAT(ran.err, AllOf(::testing::ContainsRegex("slpforge: .*(out|state.h5).*cannot"),
                               Not(HasSubstr("HDF5-DIAG"))));
    fs::remove_all(scratch / "out.checkpoint");
    expect_folder(before);
  }
  // A workbook's sheets are larger before they are packed.
  const Ran ran = run(command(), fmt::format("prlimit --fsize={}", largest + 1));
  expect_folder(ran.status == 0 ? after : before);
}

TEST_P(Interrupted, TwoRunsOnOneOutput) {
  {
    const Output held({scratch / "out", true,
                       fs::is_directory(scratch / "out") ? std::vector<std::string>{"summary.json"}
                                                         : std::vector<std::string>()});
    EXPECT_THAT(refused(command()), HasSubstr("out: another run is writing it"));
  }
  expect_folder(before);
  for (int round = 0; round < 3; ++round) {
    const pid_t first = start(command());
    std::this_thread::sleep_for(duration * round / 3);
    const pid_t second = start(command());
    const std::array statuses = {finish(first).status, finish(second).status};
    EXPECT_THAT(statuses, ::testing::UnorderedElementsAre(0, ::testing::AnyOf(0, 2)));
    expect_folder(after);
    restore(scratch.path(), before);
  }
}

TEST_P(Interrupted, ReadOnlyOrMissingFolderIsFoundBeforeTheWork) {
  // Any work would meet this damage, in the last of the readings, and name it.
  for (const std::string input : {"s.h5", "meters.csv"}) {
    if (before.contains(input))
      scratch.write(
          input,
          std::string(before.at(input)).replace(before.at(input).size() - 9000, 2, std::string("\0\"", 2)));
  }
  fs::create_directory(scratch / "locked");
  fs::permissions(scratch / "locked", fs::perms::owner_read | fs::perms::owner_exec);
  const std::string as_a_user =
      geteuid() == 0 ? "setpriv --bounding-set -dac_override --inh-caps -dac_override" : "";
  const Ran ran = run(GetParam().command + " -o locked/out", as_a_user);
  EXPECT_EQ(ran.status, 2);
  EXPECT_THAT(ran.err, HasSubstr("locked/out: cannot be written: Permission denied"));
  EXPECT_THAT(refused(GetParam().command + " -o missing/out"), HasSubstr("missing does not exist"));
}

INSTANTIATE_TEST_SUITE_P(Each, Interrupted, ::testing::ValuesIn(kWorks),
                         [](const auto& info) { return info.param.name; });

class InterruptedJob : public Interrupted {};

TEST_P(InterruptedJob, OneRankIsKilled) {
  for (const int victim : {0, 2}) {
    const Scratch processes;
    const pid_t job =
        start(command(), mpirun(3, fmt::format("echo $$ >{}/$rank", processes.path().string())));
    await(job, [&] { return exists(scratch / ".out.partial"); });
    kill(std::stoi(processes.read(std::to_string(victim))), SIGKILL);
    // Open MPI reports the signal as a shell does, and MPICH by its number.
    EXPECT_EQ(finish(job).status % 128, SIGKILL);
    expect_recovery();
  }
}

INSTANTIATE_TEST_SUITE_P(Each, InterruptedJob, ::testing::Values(kWorks[1], kWorks[2], kWorks[3]),
                         [](const auto& info) { return info.param.name; });

TEST_F(Program, AnImportKilledBetweenItsTwoFilesNeedsNoForce) {
  scratch.write("m.csv", "t,a\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n2024-01-01 02:00,x\n");
  json("import m.csv -o s.h5" + kImport);
  fs::remove(scratch / "s.h5");
  EXPECT_EQ(json("import m.csv -o s.h5" + kImport)["readings"], 2);
  scratch.write("t.h5.skipped.csv", "The user's own.");
  EXPECT_THAT(refused("import m.csv -o t.h5" + kImport), HasSubstr("--force"));
}

TEST(Staging, AResultThatAKilledRunHadMovedAsideComesBack) {
  const Scratch scratch;
  scratch.write(".model.partial/model/summary.json", "new");
  scratch.write(".model.partial/model.replaced/summary.json", "old");
  EXPECT_THAT(refusal([&] { Output({scratch / "model", false, {"summary.json"}}); }), HasSubstr("`force`"));
  EXPECT_EQ(take_snapshot(scratch.path()), (FolderSnapshot{{"model/summary.json", "old"}}));
}

TEST(Staging, ALinkInItsPlaceIsNotFollowed) {
  const Scratch scratch;
  scratch.write("documents/letter.txt", "dear");
  fs::create_directory_symlink("documents", scratch / ".out.partial");
  EXPECT_NE(refusal([&] { Output({scratch / "out"}); }), "accepted");
  EXPECT_EQ(scratch.read("documents/letter.txt"), "dear");
}

}  // namespace
}  // namespace slpforge::testing
