// Models, checkpoints and parts that are damaged are refused by name. One that was only saved again is not.
#include <algorithm>
#include <cctype>
#include <filesystem>
#include <functional>
#include <regex>
#include <string>
#include <vector>

#include "base/random.hpp"
#include "model/model_folder.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

class DamagedFolder : public Program {
 protected:
  void SetUp() override { json("synth -o s.h5 --customers 12 --days 400 --slot-minutes 60"); }

  std::string forecast() {
    scratch.write("p.csv", "customer,annual_kwh\nC0000001,1000\nC0000012,5000\nnew,2000\n");
    json(kForecast);
    return scratch.read("f.csv");
  }

  /// Cuts the file short, and changes letters and digits in it, one at a time. Each must be refused in its
  /// name.
  void expect_damage_is_found(const std::string& file, int flips,
                              const std::function<std::string()>& complaint) {
    const std::string sound = scratch.read(file);
    // The end of a line is the cut that leaves a valid table.
    std::vector<std::string> damaged = {"", sound.substr(0, sound.size() / 2),
                                        sound.substr(0, sound.rfind('\n', sound.size() - 2) + 1)};
    for (Random random(3, Purpose::kSynthetic); std::ssize(damaged) < 3 + flips;) {
      const std::size_t at = random.below(sound.size());
      // Past 15 digits, two numbers of a summary count as the same.
      const bool is_last_digits = at > 13 && sound.find_first_not_of("0123456789.", at - 13) > at;
      if (std::isalnum(sound[at]) != 0 && !(is_last_digits && file.ends_with(".json")))
        damaged.emplace_back(sound)[at] ^= 1;
    }
    for (const std::string& bytes : damaged) {
      scratch.write(file, bytes);
      EXPECT_THAT(complaint(), HasSubstr(file))
          << "at " << std::mismatch(bytes.begin(), bytes.end(), sound.begin()).first - bytes.begin();
    }
    scratch.write(file, sound);
  }

  void change(const std::string& file, const std::string& pattern, const std::string& replacement) {
    const std::string before = scratch.read(file);
    scratch.write(file, std::regex_replace(before, std::regex(pattern), replacement));
    ASSERT_NE(scratch.read(file), before) << pattern;
  }

  static inline const std::string kDeriveModel =
      "derive s.h5 --day-types 3 --profiles 2,3 --min-customers 2 -o ";
  static inline const std::string kForecast =
      "forecast model --customers p.csv --from 2025-01-01 --to 2025-12-31 -o f.csv -f";
};

TEST_F(DamagedFolder, AModelNamesTheFileThatIsDamaged) {
  json(kDeriveModel + "model");
  forecast();
  for (const std::string file : {"summary.json", "profiles.csv", "calendar.csv", "dynamization.csv",
                                 "assignments.csv", "baseline/profiles.csv", "baseline/summary.json"}) {
    expect_damage_is_found("model/" + file, 40,
                           [&] { return refusal([&] { read_model(scratch / "model"); }); });
    expect_damage_is_found("model/" + file, 1, [&] { return refused(kForecast); });
  }
  scratch.write("model/summary.json", "{\"format_version\": 1, \"x\": " + std::string(500'000, '[') +
                                          std::string(500'000, ']') + "}");
  EXPECT_THAT(refused(kForecast), HasSubstr("model/summary.json"));
}

TEST_F(DamagedFolder, AModelThatWasOnlySavedAgainGivesTheSameForecast) {
  json(kDeriveModel + "model");
  const std::string expected = forecast();
  change("model/profiles.csv", ":00,", ":00:00,");
  change("model/calendar.csv", "(\\d\\d)-(\\d\\d)", "2024-$1-$2");
  for (const std::string file : {"profiles.csv", "calendar.csv", "dynamization.csv", "assignments.csv"}) {
    change("model/" + file, ",", ";");
    change("model/" + file, "\n", "\r\n");
    scratch.write("model/" + file,
                  "\xEF\xBB\xBF" + std::regex_replace(scratch.read("model/" + file), std::regex("\\."), ","));
  }
  // This sorts the keys, and drops the layout.
  scratch.write("model/summary.json", nlohmann::json::parse(scratch.read("model/summary.json")).dump());
  EXPECT_TRUE(forecast() == expected);
}

TEST_F(DamagedFolder, AnEditedModelIsUsedOnceItSaysSoAndIsStillChecked) {
  json(kDeriveModel + "model");
  forecast();
  const double total = sum_of("f.csv", "kwh");
  change("model/profiles.csv", "(\\d)\n", "$1e1\n");
  EXPECT_THAT(refused(kForecast), HasSubstr("set \"edited\": true in model/summary.json"));
  change("model/summary.json", "\"edited\": false", "\"edited\": true");
  forecast();
  EXPECT_NEAR(sum_of("f.csv", "kwh"), 10 * total, 1e-6 * total);

  change("model/profiles.csv", "all,T1,07:00,.*\n", "");
  EXPECT_THAT(refused(kForecast), AllOf(HasSubstr("model/profiles.csv"), HasSubstr("lacks a proper value")));
  change("model/summary.json", "\"slot_minutes\": 60", "\"slot_minutes\": \"an hour\"");
  EXPECT_THAT(refused(kForecast), HasSubstr("model/summary.json"));
  change("model/summary.json", "\"an hour\"", "2000000000");
  EXPECT_THAT(refused(kForecast), HasSubstr("model/summary.json"));
}

TEST_F(DamagedFolder, ACheckpointOrAPartNamesTheFileThatIsDamaged) {
  json(kDeriveModel + "part --part 1/1");
  std::filesystem::copy(scratch / "part/cells", scratch / "model.checkpoint");
  const std::string cell = "model.checkpoint/cell-00001.txt";
  expect_damage_is_found(cell, 10, [&] { return refused(kDeriveModel + "model"); });
  expect_damage_is_found("part/part.json", 10, [&] { return refused("merge part -o merged"); });

  change(cell, "\"format_version\":1", "\"format_version\":2");
  EXPECT_THAT(refused(kDeriveModel + "model"), AllOf(HasSubstr(cell), HasSubstr("newer")));
  scratch.write(cell, scratch.read("model.checkpoint/cell-00000.txt"));
  EXPECT_THAT(refused(kDeriveModel + "model"), AllOf(HasSubstr(cell), HasSubstr("damaged")));
}

}  // namespace
}  // namespace slpforge::testing
