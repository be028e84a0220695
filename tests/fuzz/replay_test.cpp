#include <filesystem>

#include "base/file.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

TEST(Fuzzing, EachKeptInputIsReadSoundlyOrRefusedByName) {
  for (const auto& entry : fuzz_targets()) {
    int inputs = 0;
    for (const auto& input : std::filesystem::directory_iterator(tests_file("fuzz/inputs") / entry.first)) {
      EXPECT_NO_THROW(entry.second(read_text(input), Scratch().path())) << input;
      ++inputs;
    }
    EXPECT_GT(inputs, 0) << entry.first;
  }
}

}  // namespace
}  // namespace slpforge::testing
