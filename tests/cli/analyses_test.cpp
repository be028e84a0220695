// target and peaks.
#include <string>

#include "tests/cli/program.hpp"

namespace slpforge::testing {

TEST_F(Program, AnalysesGiveTheSameBytesOnRanksAndStreamed) {
  json("synth -o s.h5 --customers 200 --days 40 --slot-minutes 30 --missing 0.03");
  for (const std::string command : {"target s.h5 --periods auto --symbols 4", "peaks s.h5"}) {
    json(command + " -f -o " + command.substr(0, 1) + "1");
    json(command + " -f -o " + command.substr(0, 1) + "2", mpirun(3));
    json(command + " -f -o " + command.substr(0, 1) + "3 --memory 1M --threads 1");
    expect_same_files(command.substr(0, 1) + "1", command.substr(0, 1) + "2");
    expect_same_files(command.substr(0, 1) + "1", command.substr(0, 1) + "3");
  }
  EXPECT_EQ(column("t1/customers.csv", "entropy").size() + column("t1/left_out.csv", "reason").size(), 200U);
  EXPECT_EQ(column("p1/customers.csv", "tau_star").size(), 200U);
  EXPECT_THAT(refused("target s.h5 -o t --peak-window 17:00"), HasSubstr("Give one range"));
  EXPECT_THAT(refused("target s.h5 -o t --min-daily-kwh 1e9"), HasSubstr("--min-daily-kwh"));
  EXPECT_THAT(refused("peaks s.h5 -o p --min-annual-kwh 1e9"), HasSubstr("under --min-annual-kwh"));
}

}  // namespace slpforge::testing
