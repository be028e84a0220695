#include <fstream>
#include <regex>
#include <set>
#include <vector>

#include "slpforge/slpforge.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

class HeardWarnings : public Progress {
 public:
  void warn(const std::string& message) override { messages.push_back(message); }
  std::vector<std::string> messages;
};

class DeclaredOptions : public ::testing::Test {
 protected:
  DeclaredOptions() { run_synth({.output = store, .customers = 30, .days = 60, .slot_minutes = 60}); }

  /// The options that a dry run says have no effect.
  std::vector<std::string> idle_among(OptionValues options) {
    options.insert({{"output", scratch / "model"}, {"dry-run", "yes"}});
    HeardWarnings heard;
    run_command("derive", {store}, options, {.progress = &heard});
    std::vector<std::string> idle;
    for (const std::string& message : heard.messages) {
      if (const std::size_t end = message.find(" has no effect"); end != std::string::npos)
        idle.push_back(as_flags(message.substr(0, end)));
    }
    return idle;
  }

  Scratch scratch;
  std::filesystem::path store = scratch / "meters.h5";
};

}  // namespace

TEST_F(DeclaredOptions, ThoseWithoutEffectInTheRecipeGetAWarning) {
  EXPECT_THAT(idle_among({{"recipe", "bock"}, {"smoothing", "yes"}}), ElementsAre("--smoothing"));
  OptionValues iterating{{"max-iterations", "5"}, {"tolerance", "0.1"}, {"exact", "yes"}, {"harmonics", "2"}};
  EXPECT_THAT(idle_among(iterating), ElementsAre());
  iterating["recipe"] = "keitsch";
  EXPECT_THAT(idle_among(iterating),
              ElementsAre("--max-iterations", "--tolerance", "--exact", "--harmonics"));
  EXPECT_THAT(idle_among({{"fit", "evolution"}, {"scale", "2"}, {"group-column", "trade"}}),
              ElementsAre("--fit", "--scale", "--group-column"));
  EXPECT_THAT(idle_among({{"calendar", "bdew"}, {"day-types", "4"}}), ElementsAre("--day-types"));
  EXPECT_THAT(idle_among({{"metric", "exponential"}, {"scale", "2"}}), ElementsAre());
}

TEST_F(DeclaredOptions, AnErrorNamesTheFieldAndTheProgramTheFlag) {
  const std::string message =
      refusal([&] { run_derive({.min_customers = 0, .stores = {store}, .output = scratch / "model"}); });
  EXPECT_THAT(message, HasSubstr("`min_customers`"));
  EXPECT_THAT(as_flags(message), HasSubstr("--min-customers"));
}

TEST(OptionNames, EveryOneInAMessageIsDeclared) {
  std::set<std::string> declared{"-o"};
  for (const OptionInfo& option : common_options()) declared.insert("--" + option.name);
  for (const CommandInfo& command : commands()) {
    for (const OptionInfo& option : command.options) declared.insert("--" + option.name);
  }
  const std::filesystem::path sources =
      std::filesystem::path(std::getenv("SLPFORGE_TESTS_FOLDER")) / "../src";
  const std::regex name("`[a-z_]+`");
  int seen = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(sources)) {
    std::ifstream file(entry.path());
    for (std::string line; entry.is_regular_file() && std::getline(file, line);) {
      line = line.substr(0, line.find("//"));
      if (line.find('`') == std::string::npos) continue;
      for (std::sregex_iterator match(line.begin(), line.end(), name), end; match != end; ++match, ++seen)
        EXPECT_TRUE(declared.contains(as_flags(match->str()))) << entry.path() << " names " << match->str();
    }
  }
  EXPECT_GT(seen, 100);
}

}  // namespace slpforge::testing
