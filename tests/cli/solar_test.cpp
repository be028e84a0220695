// Feed-in, net load, registers, flags and families, as a user meets them.
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "tables/csv_reader.hpp"
#include "tables/workbook.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {

class Solar : public Program {
 protected:
  std::vector<double> numbers(const std::string& file, const std::string& name = "kwh") {
    std::vector<double> values;
    for (const std::string& cell : column(file, name)) values.push_back(cell.empty() ? 0.0 : std::stod(cell));
    return values;
  }
  static double ratio_in(const nlohmann::json& scores) {
    return scores["errors"]["total_error_percent"].get<double>() /
           scores["baseline"]["total_error_percent"].get<double>();
  }
  static constexpr const char* kSmallGrid = " --day-types 4 --profiles 2 ";
};

TEST_F(Solar, FeedInFollowsTheSunAndNetIsTheDifference) {
  json("synth -o s.h5 --customers 30 --days 730 --slot-minutes 60 --pv 0.5 --weather w.csv");
  const nlohmann::json derived =
      json(std::string("derive s.h5 -o m --weather w.csv --test-from 2024-01-01") + kSmallGrid);
  // The invented panels follow the invented irradiance, so little but the homes' own noise is left.
  EXPECT_LT(ratio_in(derived["feed_in"]), 0.3);
  for (const auto& [series, key] : {std::pair("feed-in", "feed_in"), std::pair("net", "net")})
    EXPECT_NEAR(
        ratio_in(json(fmt::format("evaluate m s.h5 --from 2024-01-01 --weather w.csv --series {}", series))),
        ratio_in(derived[key]), 1e-3);
  EXPECT_THAT(scratch.read("m/report.html"),
              AllOf(HasSubstr("A sunny day"), HasSubstr("A dull day"), HasSubstr("The family of curves")));

  scratch.write("c.csv", "customer,annual_kwh,annual_feed_in_kwh\nroof,2000,5000\nflat,3000,\n");
  for (const std::string weather : {"", "--weather w.csv"}) {
    for (const char* series : {"offtake", "feed-in", "net"})
      json(
          fmt::format("forecast m --customers c.csv --from 2024-01-01 --to 2024-12-31 --slot-minutes 15 -f "
                      "--series {0} -o {0}.csv {1}",
                      series, weather));
    const std::vector<std::string> stamps = column("net.csv", "timestamp");
    const std::vector<double> taken = numbers("offtake.csv");
    const std::vector<double> fed_in = numbers("feed-in.csv");
    const std::vector<double> net = numbers("net.csv");
    EXPECT_NEAR(std::accumulate(fed_in.begin(), fed_in.end(), 0.0), 5000.0, weather.empty() ? 25.0 : 500.0);
    std::map<std::string, std::pair<std::string, std::string>> lit;
    for (std::size_t at = 0; at < net.size(); ++at) {
      ASSERT_GE(fed_in[at], 0.0);
      ASSERT_NEAR(net[at], taken[at] - fed_in[at], 1e-7);
      if (fed_in[at] > 0.0)
        lit.try_emplace(stamps[at].substr(5, 5), stamps[at].substr(11, 5), "").first->second.second =
            stamps[at].substr(11, 5);
    }
    // The quarter hours of sunrise and sunset in Berlin, from an almanac.
    for (const auto& [day, rise, set] :
         {std::tuple("03-30", "05:30", "18:30"), std::tuple("03-31", "06:30", "19:30"),
          std::tuple("06-21", "04:30", "21:30"), std::tuple("10-27", "06:45", "16:45"),
          std::tuple("12-21", "08:15", "15:45")}) {
      // On a dull day in winter, the homes use all that they make.
      if (!lit.contains(day) && !weather.empty() && day != std::string("06-21")) continue;
      EXPECT_GE(lit.at(day).first, rise) << day;
      EXPECT_LE(lit.at(day).second, set) << day;
    }
  }
  json("export m --format year --series feed-in --year 2023 -o year.csv");
  EXPECT_NEAR(sum_of("year.csv", "all"), 1e6, 10.0);
  for (const char* format : {"table", "xlsx", "mscons"})
    json(fmt::format("export m --format {0} --series feed-in -o out.{0}", format));
  EXPECT_THAT(scratch.read("out.mscons").substr(0, 600), HasSubstr("1-1?:2.29.0"));
  scratch.write("c.csv", "customer,annual_kwh\nroof,2000\n");
  EXPECT_THAT(refused("forecast m --customers c.csv --from 2024-01-01 --to 2024-01-01 --series net -o x.csv"),
              HasSubstr("annual_feed_in_kwh"));
}

TEST_F(Solar, TheNetErrorIsWhatItsForecastGivesOnAnyRanks) {
  json("synth -o s.csv --customers 70 --days 40 --from 2023-05-01 --slot-minutes 60 --pv 0.6");
  json("import s.csv -o s.h5 --timezone Europe/Berlin");
  json(std::string("derive s.h5 -o m") + kSmallGrid);
  json(std::string("derive s.h5 -o m2") + kSmallGrid, mpirun(2));
  expect_same_files("m/feed_in", "m2/feed_in");
  const std::string evaluate = "evaluate m s.h5 --series net --annual m/assignments.csv";
  const nlohmann::json errors = json(evaluate)["errors"];
  EXPECT_EQ(json(evaluate, mpirun(2))["errors"], errors);

  json("forecast m --customers m/assignments.csv --from 2023-05-01 --to 2023-06-09 --series net -o f.csv");
  const std::vector<std::string> stamps = column("s.csv", "timestamp");
  const std::vector<double> taken = numbers("s.csv", "consumption_kwh");
  const std::vector<double> fed_in = numbers("s.csv", "feed_in_kwh");
  std::map<std::string, double> net;
  for (std::size_t row = 0; row < stamps.size(); ++row) net[stamps[row]] += taken[row] - fed_in[row];
  double wrong = 0.0;
  auto actual = net.begin();
  for (const double kwh : numbers("f.csv")) wrong += std::abs(kwh - actual++->second);
  EXPECT_NEAR(
      errors["total_error_percent"],
      100.0 * wrong / (std::reduce(taken.begin(), taken.end()) + std::reduce(fed_in.begin(), fed_in.end())),
      1e-3);
}

TEST_F(Solar, PanelsAndHeatingAreFlaggedWithTheirDatesAndNewPanelsAreKeptOutOfTheFit) {
  // One customer's plant depends on the shares alone, so a second store with higher ones installs more.
  const std::string synth = "synth --customers 40 --slot-minutes 60 ";
  json(synth + "-o before.h5 --days 500");
  json(synth + "-o panels.h5 --from 2024-05-15 --days 300 --pv 0.2 --heat-pumps 0.3");
  const int homes = json("info panels.h5")["feed_in"]["customers"];
  // Without their feed-in, only the offtake shows them.
  json(synth + "-o panels.csv --from 2024-05-15 --days 300 --pv 0.2 --heat-pumps 0.3");
  json("import panels.csv -o after.h5 --timezone Europe/Berlin --region DE --value-column consumption_kwh");
  std::string attributes = "customer,pv\n";
  std::map<std::string, int> found;
  const nlohmann::json info = json("info before.h5 after.h5");
  for (const nlohmann::json& flag : info["flags"]) {
    if (!flag["new"].get<bool>()) continue;
    ++found[flag["shows"]];
    const bool is_solar = flag["shows"] == "pv";
    EXPECT_GE(flag["since"], is_solar ? "2024-05-15" : "2024-09-15");
    EXPECT_LE(flag["since"], is_solar ? "2024-05-25" : "2024-12-31");
    if (is_solar) attributes += flag["customer"].get<std::string>() + ",yes\n";
  }
  EXPECT_EQ(found["pv"], homes);
  EXPECT_GE(found["electric heating"], 3);
  scratch.write("a.csv", attributes);
  EXPECT_THAT(run("info before.h5 after.h5 --attributes a.csv").out,
              AllOf(Not(HasSubstr("shows PV")), HasSubstr("shows electric heating")));

  json(std::string("derive before.h5 after.h5 -o m") + kSmallGrid);
  const std::vector<std::string> reasons = column("m/left_out.csv", "reason");
  EXPECT_EQ(std::count_if(reasons.begin(), reasons.end(),
                          [](const std::string& one) {
                            return one.starts_with("has solar panels that its attributes do not");
                          }),
            homes);
  EXPECT_THAT(scratch.read("m/report.html"), AllOf(HasSubstr("Solar panels"), Not(HasSubstr("C00000"))));
  json(std::string("derive before.h5 panels.h5 -o with") + kSmallGrid);
  EXPECT_THAT(scratch.read("with/left_out.csv"),
              HasSubstr("had no solar panels yet from 2023-01-01 to 2024-05-14"));
}

TEST_F(Solar, EachRegisterHasAProfileAndItsShareIsAnAttribute) {
  std::string text = "customer,time,Day kWh,Night kWh\n";
  for (int customer = 0; customer < 40; ++customer) {
    for (int hour = 0; hour < 28 * 24; ++hour) {
      const bool is_night = hour % 24 < 6;
      const double kwh = (is_night == (customer % 2 == 0) ? (is_night ? 4.0 : 1.3) : 0.4) *
                         (1.0 + 0.01 * (customer - customer % 2) + 0.1 * ((hour * 7 + customer) % 5));
      text += fmt::format("c{},2024-02-{:02} {:02}:00,{:.3f},{:.3f}\n", customer, 1 + hour / 24, hour % 24,
                          is_night ? 0.0 : kwh, is_night ? kwh : 0.0);
    }
  }
  scratch.write("m.csv", text);
  const nlohmann::json imported = json("import m.csv -o s.h5 --timezone Europe/Berlin");
  EXPECT_NEAR(imported["registers"]["night"]["total_kwh"], sum_of("m.csv", "Night kWh"), 0.01);
  json(std::string("derive s.h5 -o m") + kSmallGrid);
  EXPECT_THAT(scratch.read("m/classes.csv"), HasSubstr("_share"));
  scratch.write("c.csv", "customer,annual_kwh\nnew,1000\n");
  json("forecast m/registers/night --customers c.csv --from 2024-01-01 --to 2024-12-31 -o f.csv");
  const std::vector<std::string> stamps = column("f.csv", "timestamp");
  const std::vector<double> kwh = numbers("f.csv");
  for (std::size_t at = 0; at < kwh.size(); ++at)
    ASSERT_EQ(kwh[at] > 0.0, stamps[at].substr(11, 2) < "06") << stamps[at];
  EXPECT_NEAR(sum_of("f.csv", "kwh"), 1000.0, 0.01);
}

TEST_F(Solar, AFamilyIsTheSameInItsThreeForms) {
  json("synth -o s.h5 --customers 12 --slot-minutes 60 --heat-pumps 1 --weather w.csv");
  json(std::string("derive s.h5 -o m --weather w.csv") + kSmallGrid);
  const std::string command =
      "export m --format family --profile all --limiting-constant 0 --day-weights 1,1 -o ";
  const nlohmann::json result = json(command + "f.csv");
  EXPECT_EQ(column("f.csv", "tmz").front(), "0");
  EXPECT_EQ(column("f.csv", "temperature").back(), "-15");
  EXPECT_EQ(column("f.csv", "seen").front() + column("f.csv", "seen").back(), "yesno");
  EXPECT_NEAR(sum_of("f.specific_work.csv", "specific_work_kwh_per_kelvin") *
                  result["annual_tmz"].get<double>() / sum_of("m/assignments.csv", "annual_kwh"),
              1.0, 1e-6);
  const std::vector<double> midnight = numbers("f.csv", "00:00");

  EXPECT_EQ(json(command + "f.edi --year 2027 --sender 9900000000004 --receiver 9900000000011")["valid"],
            true);
  const std::string message = scratch.read("f.edi");
  EXPECT_THAT(message.substr(0, 500),
              AllOf(HasSubstr("BGM+Z16"), HasSubstr("RFF+Z13:13011"), HasSubstr("LOC+Z06+all'DTM+293"),
                    HasSubstr("DTM+157:202701:610'LIN+0'")));
  EXPECT_NE(message.find(fmt::format("LIN+7'PIA+5+1-1?:9.99.0:Z02'QTY+187:{:.5f}'", midnight[7])),
            std::string::npos);
  // Eleven segments stand before the curves, and UNT after them.
  EXPECT_NE(message.find(fmt::format("UNT+{}+1'", 12 + 34 * 98)), std::string::npos);
  json(command + "f.xlsx");
  std::string sheet;
  Workbook::open(scratch / "f.xlsx", "f.xlsx")->write_as_csv(0, [&](std::string_view text) {
    sheet += text;
  });
  EXPECT_THAT(sheet, AllOf(HasSubstr("\nTMZ\t0\t1\t2"), HasSubstr("\n23:45\t")));
}

TEST_F(Solar, WhatIsNotThereIsRefusedWithWhatToPass) {
  json("synth -o s.csv --customers 8 --days 30 --slot-minutes 60");
  json("import s.csv -o s.h5 --timezone Europe/Berlin");
  json(std::string("derive s.h5 -o m") + kSmallGrid);
  EXPECT_THAT(
      refused(
          "forecast m --customers m/assignments.csv --from 2024-01-01 --to 2024-01-01 --series feed-in -o x"),
      HasSubstr("--as feed-in"));
  EXPECT_THAT(refused("export m --format family -o x.csv"), HasSubstr("--weather"));
  // Consumption that is taken for feed-in comes at night too.
  EXPECT_THAT(run("import s.csv -o swapped.h5 --timezone Europe/Berlin --as feed-in").err,
              HasSubstr("swapped"));
  EXPECT_THAT(run("derive swapped.h5 -o alone").err, HasSubstr("swapped"));
  EXPECT_THAT(refused("evaluate alone s.h5"), HasSubstr("the stores have no feed-in"));
  EXPECT_THAT(refused("evaluate alone s.h5 --series offtake"), HasSubstr("--series feed-in"));
  EXPECT_THAT(refused("evaluate m swapped.h5"), HasSubstr("no offtake"));
}

TEST_F(Solar, SamplesGiveTheirPublishedFeedIn) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [file, zone, kwh] :
       {std::tuple("fluvius/fluvius_en_2023-10.csv", "Europe/Brussels", 30.011),
        std::tuple("fluvius/fluvius_nl_2021-10.csv", "Europe/Brussels", 0.0),
        std::tuple("nem12/Example_NEM12_month_solar.csv", "Australia/Sydney", 589.172)}) {
    const nlohmann::json found =
        json(fmt::format("import '{}' --dry-run --timezone {}",
                         absolute(shared_file(std::string("formats/") + file)).string(), zone));
    EXPECT_NEAR(found["feed_in"]["total_kwh"], kwh, 1e-4) << file;
  }
}

TEST_F(Solar, SydneysNetLoadAndGenerationBeatTheirBaselines) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto data = [](const std::string& name) {
    return absolute(shared_file("data/sydney-" + name + ".csv.gz"));
  };
  CsvReader used(data("2010-2012"));
  CsvReader generated(data("2010-2012-generation"));
  std::string net;
  while (used.next() && generated.next()) {
    net += used.cells()[0];
    for (std::size_t at = 1; at < used.cells().size(); ++at) {
      const std::optional<double> kwh = parse_double(used.cells()[at]);
      net += "," + (kwh ? fmt::format("{:.3f}", *kwh - parse_double(generated.cells().at(at)).value())
                        : std::string(used.cells()[at]));
    }
    net += '\n';
  }
  scratch.write("net.csv", net);
  const std::string clock = " --timezone Australia/Sydney --region AU-NSW";
  json("import net.csv --as net -o net.h5" + clock);
  json(fmt::format("import '{}' --as feed-in -o generation.h5{}", data("2010-2012-generation").string(),
                   clock));
  const std::string fit = fmt::format(" --weather '{}' --location=-33.9,151 --test-from 2011-07-01",
                                      data("weather-2010-2013").string());
  EXPECT_LT(ratio_in(json("derive net.h5 -o net" + fit)["net"]), 0.72);
  EXPECT_LT(ratio_in(json("derive generation.h5 -o generation" + fit)["feed_in"]), 0.62);
}

}  // namespace slpforge::testing
