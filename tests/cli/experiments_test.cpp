// The experiments of section 4.4 of Bock's thesis, from their config files.
#include <string>

#include "tests/cli/program.hpp"

namespace slpforge::testing {

using Experiments = Program;

TEST_F(Experiments, EachHasTheSettingsOfItsSectionAndWritesTheSurface) {
  json("synth -o s.h5 --customers 20 --days 60 --slot-minutes 60");
  const auto options_of_section = [&](const std::string& section) {
    const nlohmann::json result = json(
        "derive s.h5 -o m -f --test-from 2023-02-20 --day-types 2,3 --profiles 2 --config "
        "\"$SLPFORGE_TESTS_FOLDER/../jobs/bock-" +
        section + ".conf\"");
    EXPECT_EQ(column("m/grid.csv", "test_total_error_percent").size(), 4U) << "Two counts by two starts.";
    EXPECT_EQ(result["options"]["select_by"], "xie-beni");
    EXPECT_EQ(result["options"]["restarts"], 20);
    return column("m/grid.csv", "metric").at(0) + " " + result["options"]["dynamization"].get<std::string>() +
           " " + result["options"]["weighted"].dump();
  };
  EXPECT_EQ(options_of_section("4.4.1"), "euclidean none false");
  EXPECT_EQ(options_of_section("4.4.2"), "manhattan fourier false");
  EXPECT_EQ(options_of_section("4.4.3"), "exponential fourier false");
  EXPECT_EQ(options_of_section("4.4.4"), "manhattan fourier true");
  EXPECT_EQ(
      json("derive s.h5 -o m -f --recipe bock --day-types 2 --profiles 2 --select-by objective")["options"]
                                                                                                ["select_by"],
      "objective");
}

}  // namespace slpforge::testing
