// Weather through every command, as a user runs them.
#include <fmt/format.h>

#include <string>

#include "base/text.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

class WithWeather : public Program {
 protected:
  void SetUp() override {
    json("synth -o s.h5 --customers 70 --days 500 --slot-minutes 60 --weather w.csv");
    scratch.write("p.csv", "customer,annual_kwh\nC0000001,3000\nnew,5000\n");
  }
  static double total_error(const nlohmann::json& summary, const char* of = "errors") {
    return summary[of]["total_error_percent"];
  }

  static inline const std::string kDerive =
      "derive s.h5 --day-types 4,6 --profiles 3 --test-from 2024-01-01 --location=52,10 ";
};

TEST_F(WithWeather, TheModelIsTheSameOnAnyRanksAndThreadsAndFromSeveralFiles) {
  const std::string whole = scratch.read("w.csv");
  const std::size_t middle = whole.find('\n', whole.size() / 2);
  scratch.write("w1.csv", whole.substr(0, middle));
  scratch.write("w2.csv", whole.substr(0, whole.find('\n')) + whole.substr(middle));
  const std::string derive = kDerive + "--weather w2.csv --weather w1.csv -o ";
  json(derive + "one --threads 1");
  json(derive + "threads --threads 3");
  json(derive + "ranks", mpirun(3));
  expect_same_files("one", "threads");
  expect_same_files("one", "ranks");
  json(kDerive + "--weather w.csv -o whole");
  EXPECT_TRUE(scratch.read("whole/weather.csv") == scratch.read("one/weather.csv"));
}

TEST_F(WithWeather, EveryCommandUsesIt) {
  const nlohmann::json derived = json(kDerive + "--weather w.csv -o model");
  EXPECT_EQ(derived["scored_weather"], "actual");
  EXPECT_LT(total_error(derived), 0.8 * total_error(derived, "normal_weather"));
  EXPECT_EQ(derived["market"]["annual"], "previous-year");
  EXPECT_THAT(scratch.read("model/report.html"), HasSubstr("The weather"));

  const std::string evaluate = " s.h5 --from 2024-01-01 --known-only";
  EXPECT_NEAR(total_error(json("evaluate model" + evaluate + " --weather w.csv")), total_error(derived),
              0.01);
  const nlohmann::json normal = json("evaluate model" + evaluate);
  EXPECT_EQ(normal["scored_weather"], "normal");
  EXPECT_NEAR(total_error(normal), total_error(derived, "normal_weather"), 0.01);

  json("update state.h5 s.h5 -o updated --to 2023-12-31 --profiles 3 --weather w.csv --location 52,10");
  EXPECT_LT(total_error(json("evaluate updated" + evaluate + " --weather w.csv")), 0.8 * total_error(normal));

  json("assign model s.h5 -o assigned.csv --weather w.csv");
  EXPECT_NEAR(sum_of("assigned.csv", "annual_kwh") / sum_of("model/assignments.csv", "annual_kwh"), 1.0,
              0.01);

  scratch.write("all.csv", "customer,annual_kwh,profile\nnew,1000000,all\n");
  json("export model --format year --year 2023 --slot-minutes 60 -o year.csv --weather w.csv");
  json("forecast model --customers all.csv --from 2023-01-01 --to 2023-12-31 -o f.csv --weather w.csv");
  EXPECT_NEAR(std::stod(column("year.csv", "all").at(500)), std::stod(column("f.csv", "kwh").at(500)), 1e-3);
}

TEST_F(WithWeather, AForecastPastTheWeatherGoesOnAtNormalWeatherAndSaysFromWhen) {
  json(kDerive + "--weather w.csv -o model");
  scratch.write("cold.csv", "date,temperature\n2025-01-08,-3.5\n2025-01-09,-4\n2025-01-10,-6\n");
  const std::string forecast = "forecast model --customers p.csv --from 2025-01-10 --to 2025-01-11 -f -o ";
  json(forecast + "normal.csv");
  EXPECT_EQ(json(forecast + "f.csv --weather cold.csv")["normal_weather_from"], "2025-01-11");
  EXPECT_THAT(run(forecast + "f.csv --weather cold.csv").err, HasSubstr("does not reach 2025-01-11"));
  const std::vector<std::string> actual = column("f.csv", "kwh");
  const std::vector<std::string> normal = column("normal.csv", "kwh");
  EXPECT_GT(std::stod(actual.at(12)), 1.02 * std::stod(normal.at(12)));
  EXPECT_EQ(std::vector(actual.begin() + 24, actual.end()), std::vector(normal.begin() + 24, normal.end()));
}

TEST_F(WithWeather, ADamagedWeatherTableIsRefusedByName) {
  json(kDerive + "--weather w.csv -o model");
  for (const std::string name : {"weather", "weather_terms", "normal_weather", "normal_daylight"}) {
    const std::string file = "model/" + name + ".csv";
    const std::string sound = scratch.read(file);
    std::string changed = sound;
    changed[changed.size() - 2] ^= 1;
    for (const std::string& bytes : {changed, sound.substr(0, sound.rfind('\n', sound.size() - 2) + 1)}) {
      scratch.write(file, bytes);
      EXPECT_THAT(
          refused(
              "forecast model --customers p.csv --from 2024-01-01 --to 2024-01-01 -o f.csv --weather w.csv"),
          HasSubstr(file));
    }
    scratch.write(file, sound);
  }
}

TEST_F(WithWeather, AGridsTotalIsScoredByMonthHourAndTemperature) {
  json(kDerive + "--weather w.csv -o model");
  json("forecast model --customers p.csv --from 2024-01-01 --to 2024-02-29 -o f.csv --weather w.csv");
  // In February the grid measures a quarter more than the forecast.
  std::string total = "time;load (MW)\n";
  const std::vector<std::string> stamps = column("f.csv", "timestamp");
  const std::vector<std::string> kwh = column("f.csv", "kwh");
  for (std::size_t row = 0; row < kwh.size(); ++row)
    total += fmt::format("{};{:.12f}\n", stamps[row].substr(0, 16),
                         std::stod(kwh[row]) * (row < std::size_t{31} * 24 ? 1.0 : 1.25) / 1000.0);
  scratch.write("total.csv", total);
  const nlohmann::json result = json("evaluate model --customers p.csv --total total.csv --weather w.csv");
  EXPECT_EQ(result["days"], 60);
  EXPECT_NEAR(result["by_month"][0]["total_error_percent"].get<double>(), 0.0, 1e-4);
  EXPECT_NEAR(result["by_month"][1]["total_error_percent"].get<double>(), 20.0, 1e-4);
  EXPECT_NEAR(result["by_month"][1]["bias_percent"].get<double>(), -20.0, 1e-4);
  EXPECT_EQ(result["by_hour"].size(), 24U);
  double in_bands = 0.0;
  for (const nlohmann::json& band : result["by_temperature"]) in_bands += band["actual_kwh"].get<double>();
  EXPECT_NEAR(in_bands, result["errors"]["actual_kwh"].get<double>(), 1e-6);
  EXPECT_THAT(refused("evaluate model --total total.csv"), HasSubstr("--customers"));
}

TEST_F(WithWeather, AYearsSeriesServesAsTodaysTable) {
  json(kDerive + "-o model");
  json("export model/baseline --format year --year 2024 -o 2024.csv");
  json("export model/baseline --format year --year 2021 --fractions --style german -o 2021.csv");
  const auto excess = [&](const std::string& file) {
    const nlohmann::json result = json("evaluate model s.h5 --from 2024-01-01 --legacy " + file);
    return total_error(result, "legacy") - total_error(result, "baseline");
  };
  EXPECT_NEAR(excess("2024.csv"), 0.0, 0.05);
  EXPECT_NEAR(excess("2021.csv"), 0.0, 0.2) << "Another year's days are matched by kind and season.";
  json("export model --format year --year 2024 -o several.csv");
  EXPECT_THAT(refused("evaluate model s.h5 --legacy several.csv"), HasSubstr("--legacy-profile"));
}

TEST_F(WithWeather, AllRecipesAreScoredAgainstTheSameBaseline) {
  const std::string derive = "derive s.h5 -f -o m --profiles 2 --restarts 1 --test-from 2024-01-01 --recipe ";
  const double standard = total_error(json(derive + "standard --day-types 3"), "baseline");
  // Their baselines are fitted with part years by length, which the one whole year of training does not have.
  EXPECT_NEAR(total_error(json(derive + "bock --day-types 3"), "baseline"), standard, 0.05);
  EXPECT_NEAR(total_error(json(derive + "keitsch"), "baseline"), standard, 0.05);
}

TEST_F(WithWeather, InfoSaysWhatAFileWasTakenToBe) {
  scratch.write("d.csv", "Date;Mean temp (°F)\n01/13/2024;32\n01/14/2024;41\n01/16/2024;59\n");
  const nlohmann::json info = json("info --weather d.csv");
  EXPECT_EQ(info["first_date"], "2024-01-13");
  EXPECT_EQ(info["last_date"], "2024-01-16");
  EXPECT_NEAR(info["mean_celsius"].get<double>(), (0.0 + 5.0 + 15.0) / 3.0, 1e-9);
  EXPECT_GT(info["bridged_hours"], 0);
  EXPECT_THAT(run("derive s.h5 -o m --day-types 2 --profiles 1 --weather w.csv --location=-33.9,151").err,
              HasSubstr("shifted against the sun"));
}

}  // namespace
}  // namespace slpforge::testing
