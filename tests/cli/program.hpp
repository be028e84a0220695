// Runs the program as a user does.
#pragma once

#include <sys/types.h>

#include <nlohmann/json.hpp>
#include <string>

#include "tests/support/support.hpp"

namespace slpforge::testing {

struct Ran {
  int status = 0;
  std::string out;
  std::string err;
};

/// How often `part` stands in `text`.
int occurrences(const std::string& text, const std::string& part);

/// Commands run in the scratch folder, through the shell.
class Program : public ::testing::Test {
 protected:
  /// `prefix` is a launcher, or settings of the environment.
  pid_t start(const std::string& arguments, const std::string& prefix = "");
  Ran finish(pid_t process);
  Ran run(const std::string& arguments, const std::string& prefix = "") {
    return finish(start(arguments, prefix));
  }
  /// Expects success, and returns what --json prints.
  nlohmann::json json(const std::string& arguments, const std::string& prefix = "");
  /// Expects status 2, one line on standard error, and no new file. Returns that line.
  std::string refused(const std::string& arguments, const std::string& prefix = "");
  static std::string mpirun(int ranks);
  /// Each rank's shell runs `first`, which may use $rank and change the arguments, and then becomes the
  /// program.
  static std::string mpirun(int ranks, const std::string& first);

  /// The values of a column of a CSV file.
  std::vector<std::string> column(const std::string& file, const std::string& name);
  double sum_of(const std::string& file, const std::string& name);

  void expect_same_files(const std::string& folder, const std::string& other);

  Scratch scratch;

 private:
  Scratch streams_;
};

}  // namespace slpforge::testing
