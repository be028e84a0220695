// Refusals name options, and each of those gives what it promises. So does a mapping.
#include <fmt/format.h>
#include <filesystem>
#include <string>
#include <vector>

#include "base/file.hpp"
#include "base/text.hpp"
#include "tests/cli/program.hpp"
#include "tests/support/two_days.hpp"

namespace slpforge::testing {
namespace {

constexpr const char* kImportMeters = "import m.csv -f -o s.h5 --timezone Europe/Berlin ";

struct Advice {
  std::string option;
  double kwh;
  std::string first_start = "2024-01-14T23:00:00Z";
};

}  // namespace

TEST_F(Program, EveryOptionThatARefusalSuggestsGivesTheRightReadings) {
  // The part a has 9 times 0 + 10 + 20 + 30 + 40 Wh and then 30. The sun gives 20 * 165 Wh a day.
  constexpr double kPart = 0.93;
  constexpr double kSun = 6.6;
  const std::string from_one = two_days("Zeit,kWh", "{e},{u}");
  for (const auto& [text, advice] : std::vector<std::pair<std::string, std::vector<Advice>>>{
           {two_days("time,Usage kWh,\"Sauna, kWh\"", "{t},{u},{a}"),
            {{"--value-column \"Usage kWh\"", kTwoDaysKwh},
             {"--value-column \"3\"", kPart},
             {"--value-column \"Usage kWh,3\"", kTwoDaysKwh + kPart},
             {"--layout wide", kTwoDaysKwh + kPart}}},
           {two_days("customer,time,meter no,kWh", "7,{t},x,{u}\n7,{t},y,{a}"),
            {{"--channels \"x\"", kTwoDaysKwh},
             {"--channels \"y\"", kPart},
             {"--channels \"x,y\"", kTwoDaysKwh + kPart}}},
           {two_days("time,kWh", "{t},{s}"), {{"--as offtake", kSun}}},
           {two_days("time,Reactive Wh", "{e},{wh}"), {{"--channels \"Reactive Wh\"", kTwoDaysKwh}}},
           {two_days("time,kWh,factor", "{t},{u},40"),
            {{"--factor yes", 40 * kTwoDaysKwh}, {"--factor no", kTwoDaysKwh}}},
           {from_one.substr(0, from_one.find("2024-01-16 02:00")),
            {{"--stamp end", 5.26}, {"--stamp start", 5.26, "2024-01-15T00:00:00Z"}}},
           {"t,a\n01/02/2024 00:00,1\n01/02/2024 01:00,2\n",
            {{"--date-order dmy", 3, "2024-01-31T23:00:00Z"}}},
           {"t;a\n2024-01-15 00:00;1.250\n2024-01-15 01:00;2.500\n", {{"--decimal point", 3.75}}},
           {"t,a\n2024-01-15 00:00,1\n2024-01-15 01:00,2\n2024-01-15 01:00,4\n", {{"--conflicts first", 3}}},

           {two_days("time,kWh", "{t},{u}") + "soon,1\n", {{"--bad-rows skip", kTwoDaysKwh}}}}) {
    scratch.write("m.csv", text);
    const std::string message = refused(kImportMeters);
    for (const Advice& one : advice) {
      EXPECT_THAT(message, HasSubstr(one.option));
      const nlohmann::json found = json(kImportMeters + one.option);
      EXPECT_NEAR(found.value("total_kwh", 0.0), one.kwh, 1e-4) << one.option;
      EXPECT_EQ(found.value("first_start", ""), one.first_start) << one.option;
    }
  }
}

TEST_F(Program, ADryRunWritesAMappingThatIsEditedOnceAndHoldsForLaterFiles) {
  scratch.write("m.csv", two_days("who,when,p,q", "x,{e},{wh},{a}"));
  EXPECT_EQ(
      run("import m.csv --timezone Europe/Berlin --customer-column who --dry-run --mapping map.csv").status,
      2);
  EXPECT_THAT(column("map.csv", "role"), ElementsAre("id", "time", "unknown", "unknown"));
  EXPECT_THAT(refused(kImportMeters + std::string("--mapping map.csv")),
              HasSubstr("the role of \"p\" is unknown"));

  const std::string edited = "column;role;unit;stamp\nwho;id\nwhen;time;;end\np;energy;Wh\nq;other\n";
  scratch.write("map.csv", edited);
  scratch.write("m.csv", two_days("q,p,who,when", "{a},{wh},x,{e}"));
  EXPECT_NEAR(json(kImportMeters + std::string("--mapping map.csv"))["total_kwh"], kTwoDaysKwh, 1e-4);
  EXPECT_THAT(run("import m.csv --timezone UTC --dry-run --mapping map.csv").out,
              HasSubstr("\"p\": energy in Wh, as the mapping says so"));
  EXPECT_EQ(scratch.read("map.csv"), edited);
  scratch.write("m.csv", two_days("who,when,p,new", "x,{e},{wh},1"));
  EXPECT_THAT(refused(kImportMeters + std::string("--mapping map.csv")),
              HasSubstr("no line for the column \"new\""));
}

TEST_F(Program, AMappingOfAWideTableHoldsForNewCustomers) {
  scratch.write("m.csv", two_days("time,a1,a2,a3,temperature", "{t},{u},{u},{u},3"));
  json("import m.csv --timezone Europe/Berlin --dry-run --mapping map.csv");
  EXPECT_THAT(column("map.csv", "column"), ElementsAre("time", "*", "temperature"));
  scratch.write("m.csv", two_days("time,a1,b7,temperature", "{t},{u},{u},3"));
  const nlohmann::json found = json(kImportMeters + std::string("--mapping map.csv"));
  EXPECT_EQ(found["customers"], 2);
  EXPECT_NEAR(found["total_kwh"], 2 * kTwoDaysKwh, 1e-4);
}

TEST_F(Program, WithoutArrowAParquetFileIsToldHowToGetIt) {
  // Away from the build, the program has no converter beside it.
  std::filesystem::copy_file(setting("SLPFORGE_PROGRAM", "build/slpforge"), scratch / "alone");
  scratch.write("m.parquet", "PAR1");
  EXPECT_THAT(
      refused("import m.parquet --timezone UTC -o s.h5", "PATH=/usr/bin:/bin sh -c 'exec ./alone \"$@\"'"),
      AllOf(HasSubstr("Apache Arrow"), HasSubstr("SLPFORGE_ARROW")));
}

TEST_F(Program, EveryCaseGivesItsValuesOrStoresNoConsumption) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::filesystem::path folder = absolute(shared_file("formats/cases"));
  for (const nlohmann::json& one : nlohmann::json::parse(read_text(folder / "cases.json"))) {
    const std::string file = one["file"];
    SCOPED_TRACE(file);
    if (file.ends_with(".parquet")) continue;  // tests/parquet/run has it.
    const std::string command = fmt::format("import '{}' --dry-run {}", (folder / file).string(),
                                            join(one["options"].get<std::vector<std::string>>(), " "));
    if (one["total_kwh"].is_null()) {
      one["kind"] == "feed-in word" ? [&] { EXPECT_EQ(json(command)["readings"], 0); }()
                                    : void(refused(command));
      continue;
    }
    const nlohmann::json found = json(command);
    EXPECT_NEAR(found["total_kwh"], one["total_kwh"], 1e-4);
    EXPECT_EQ(found["first_start"], one["first_start"]);
    EXPECT_EQ(found["customers"], one["customers"]);
  }
}

}  // namespace slpforge::testing
