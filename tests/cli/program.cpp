#include "tests/cli/program.hpp"

#include <spawn.h>
#include <sys/wait.h>

#include "tables/table.hpp"

namespace slpforge::testing {

int occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

pid_t Program::start(const std::string& arguments, const std::string& prefix) {
  const std::string program =
      std::filesystem::absolute(setting("SLPFORGE_PROGRAM", "build/slpforge")).string();
  std::string line =
      fmt::format("cd '{}' && exec env {} '{}' {} </dev/null >'{}' 2>'{}'", scratch.path().string(), prefix,
                  program, arguments, (streams_ / "out").string(), (streams_ / "err").string());
  std::string shell = "sh";
  std::string flag = "-c";
  const std::array<char*, 4> words = {shell.data(), flag.data(), line.data(), nullptr};
  pid_t process = 0;
  if (posix_spawnp(&process, "sh", nullptr, nullptr, words.data(), environ) != 0)
    throw RunError("The shell cannot be started.");
  return process;
}

Ran Program::finish(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), streams_.read("out"),
          streams_.read("err")};
}

nlohmann::json Program::json(const std::string& arguments, const std::string& prefix) {
  const Ran ran = run(arguments + " --json", prefix);
  if (ran.status != 0)
    throw RunError(fmt::format("{} {} ended with {}: {}", prefix, arguments, ran.status, ran.err));
  return nlohmann::json::parse(ran.out);
}

std::string Program::refused(const std::string& arguments, const std::string& prefix) {
  const std::vector<std::string> before = scratch.names();
  const Ran ran = run(arguments, prefix);
  EXPECT_EQ(ran.status, 2) << arguments << ": " << ran.err;
  EXPECT_EQ(std::count(ran.err.begin(), ran.err.end(), '\n'), 1) << ran.err;
  EXPECT_EQ(ran.out, "");
  EXPECT_EQ(scratch.names(), before) << arguments;
  return ran.err;
}

std::string Program::mpirun(int ranks) {
  // Open MPI leaks, from modules that are unloaded before a suppression could name them. Its settings are
  // variables, which other launchers ignore.
  return fmt::format(
      "ASAN_OPTIONS=detect_leaks=0 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
      "OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe "
      "OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 "
      "OMPI_MCA_btl=self,vader MPIEXEC_TIMEOUT=120 '{}' -n {}",
      setting("SLPFORGE_MPIRUN", "mpirun"), ranks);
}

std::string Program::mpirun(int ranks, const std::string& first) {
  return fmt::format(R"({} sh -c 'rank=${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}; {}; exec "$0" "$@"')",
                     mpirun(ranks), first);
}

std::vector<std::string> Program::column(const std::string& file, const std::string& name) {
  const Table table(scratch / file, {{{name}}});
  std::vector<std::string> values;
  for (std::size_t row = 0; row < table.rows(); ++row) values.push_back(table.text(row, 0));
  return values;
}

double Program::sum_of(const std::string& file, const std::string& name) {
  double sum = 0.0;
  for (const std::string& value : column(file, name)) sum += std::stod(value);
  return sum;
}

void Program::expect_same_files(const std::string& folder, const std::string& other) {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / other)) {
    const std::string name = "/" + relative(entry.path(), scratch / other).string();
    if (entry.is_regular_file())
      EXPECT_TRUE(scratch.read(folder + name) == scratch.read(other + name)) << folder << name;
  }
}

}  // namespace slpforge::testing
