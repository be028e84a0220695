// Real files from meter operators, and what export writes.
#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

#include "tables/workbook.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

struct Sample {
  std::string file;
  std::string zone;
  int readings;
  std::string first_start;
  double kwh;
  /// The option that the refusal must name, and that then settles it.
  std::string option = "";
};

}  // namespace

TEST_F(Program, EverySampleGivesItsPublishedTotals) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto import = [](const Sample& sample) {
    return fmt::format("import '{}' -f -o s.h5 --timezone {} ",
                       absolute(shared_file("formats/" + sample.file)).string(), sample.zone);
  };
  const std::string brisbane = "Australia/Brisbane";
  // Readings count slots, so channels that add up and intervals that are summed count once.
  for (const Sample& sample : std::vector<Sample>{
           {"mscons/MSCONS_TL_SAMPLE01.txt", "Europe/Berlin", 2976, "2015-11-30T23", 680.282,
            "--irregular renumber"},
           {"mscons/MSCONS_TL_2022-03_dst_first_message.txt", "Europe/Berlin", 2972, "2022-02-28T23", 709.5,
            "--channels \"AUA\""},
           {"nem12/Example_NEM12_actual_interval.csv", brisbane, 48, "2004-01-31T14", 53.328},
           {"nem12/Example_NEM12_different_interval_length.csv", brisbane, 48, "2004-04-01T14", 374},
           {"nem12/Example_NEM12_month_solar.csv", "Australia/Sydney", 8928 / 3, "2023-02-28T14", 270.738},
           {"nem12/Example_NEM12_multiple_meters.csv", brisbane, 192, "2003-12-03T14", 21.12},
           {"nem12/Example_NEM12_multiple_quality.csv", brisbane, 48, "2004-04-16T14", 896.99},
           {"nem12/Example_NEM12_substituted_interval.csv", brisbane, 48, "2003-07-31T14", 110.976},
           {"nem12/aemo_CNRGYMDP_02.csv", brisbane, 192, "2005-03-31T14", 358'797.395},
           {"nem12/aemo_CNRGYMDP_05.csv", brisbane, 192, "2005-03-19T14", 86'617.5},
           {"nem12/aemo_CNRGYMDP_09.csv", brisbane, 336, "2005-03-09T14", 103'342.95},
           {"greenbutton/TestGBDataHourlyNineDaysBinnedDaily.xml", "America/New_York", 216, "2014-01-01T05",
            199.563},
           {"austria/wienernetze_2023-10.csv", "Europe/Vienna", 2500, "2023-10-05T22", 350.167},
           {"austria/wienernetze-econtrol.csv", "Europe/Vienna", 2976, "2023-12-31T23", 120.064},
           {"austria/NetzNOE.csv", "Europe/Vienna", 9404, "2022-12-31T23", 1727.462},
           {"austria/LinzAG-v2.CSV", "Europe/Vienna", 96, "2024-07-02T22", 4.927},
           {"fluvius/fluvius_en_2023-10.csv", "Europe/Brussels", 963, "2023-10-21T22", 210.958},
           {"fluvius/fluvius_nl_2021-10.csv", "Europe/Brussels", 390, "2021-10", 13.517},
           {"enedis/enedis_courbe_de_charge.csv", "Europe/Paris", 4034, "2023-08-08T22:00", 888.897},
           {"lcl/LCL-June2015v2_0_head.csv", "Europe/London", 95, "2012-10-12T00:00", 18.447}}) {
    SCOPED_TRACE(sample.file);
    if (!sample.option.empty()) EXPECT_THAT(refused(import(sample)), HasSubstr(sample.option));
    const nlohmann::json found = json(import(sample) + sample.option);
    EXPECT_EQ(found["readings"], sample.readings);
    EXPECT_THAT(found["first_start"].get<std::string>(), ::testing::StartsWith(sample.first_start));
    EXPECT_NEAR(found["total_kwh"].get<double>(), sample.kwh, 5e-4 + 1e-7 * sample.kwh);
  }
  EXPECT_THAT(refused(import({"greenbutton/TestGBDataOneYearDailyBinnedMonthly.xml", "America/New_York"})),
              HasSubstr("too coarse"));
}

TEST_F(Program, ADryRunSaysWhatItAssumesAndWritesNothing) {
  scratch.write("m.csv", "t,a\n2024-01-15 00:00,1\n2024-01-15 01:00,2\nlater,3\n");
  const Ran ran = run("import - --timezone UTC --file-timezone +01:00 --bad-rows skip --dry-run",
                      R"(sh -c 'cat m.csv | "$@"' -)");
  EXPECT_THAT(ran.out, AllOf(HasSubstr("standard input: a wide table of 2 values"), HasSubstr("--unit"),
                             HasSubstr("--stamp"), HasSubstr("60 minutes"), HasSubstr("2024-01-14")));
  EXPECT_THAT(scratch.names(), ElementsAre("m.csv"));
  EXPECT_EQ(json("import m.csv -o s.h5 --timezone UTC --bad-rows skip")["skipped_rows"], 1);
  EXPECT_THAT(column("s.h5.skipped.csv", "row"), ElementsAre("later,3"));
}

TEST_F(Program, ExportsAgreeWithTheForecastAndKeepTheirNames) {
  const std::string name = "=1+1'a:b?";
  json("synth -o s.h5 --customers 20 --days 60 --slot-minutes 60 --timezone Europe/Berlin");
  json("derive s.h5 -o first --day-types 2 --profiles 2");
  std::string groups = "customer,group\n";
  for (const std::string& id : column("first/assignments.csv", "customer")) groups += id + "," + name + "\n";
  scratch.write("groups.csv", groups);
  json("derive s.h5 -o m --day-types 2 --profiles 2 --groups groups.csv");

  json("export m/groups --format year --year 2024 -o year.csv");
  scratch.write("one.csv", "customer,annual_kwh,profile\nx,2500,all\n");
  json("forecast m/groups --customers one.csv --from 2024-01-01 --to 2024-12-31 --slot-minutes 15 -o f.csv");
  const std::vector<std::string> exported = column("year.csv", "all");
  const std::vector<std::string> forecast = column("f.csv", "kwh");
  ASSERT_EQ(exported.size(), 366U * 96);
  EXPECT_TRUE(column("year.csv", "timestamp") == column("f.csv", "timestamp"));
  for (std::size_t at = 0; at < exported.size(); ++at)
    ASSERT_NEAR(std::stod(exported[at]) * 2500 / 1e6 / std::stod(forecast[at]), 1.0, 1e-7);
  json("export m --format year --year 2025 --fractions -o shares.csv");
  EXPECT_NEAR(sum_of("shares.csv", "all"), 1.0, 1e-10);

  json("export m/groups --format mscons --year 2024 -o m.edi");
  for (const std::string file : {"m.edi", "year.csv"}) {
    const nlohmann::json back = json("import " + file + " -f -o back.h5 --timezone Europe/Berlin");
    EXPECT_EQ(back["readings"], 2 * 366 * 96);
    EXPECT_NEAR(back["total_kwh"].get<double>(), 2.0 * sum_of("year.csv", "all"), 1.0);
    json("info back.h5 -f -o gaps");
    EXPECT_THAT(column("gaps/gaps_by_customer.csv", "customer"), ElementsAre(name, "all"));
  }

  json("export m/groups --format table --style german --slot-minutes 60 -o table.csv");
  EXPECT_THAT(
      scratch.read("table.csv"),
      ::testing::ContainsRegex("^\xEF\xBB\xBFprofile;start;T1;T2\r\n'=1\\+1'a:b\\?;00:00;[0-9]+,[0-9]+;"));
  json("export m/groups --format xlsx -o m.xlsx");
  const std::unique_ptr<Workbook> opened = Workbook::open(scratch / "m.xlsx", "m.xlsx");
  const Workbook& book = *opened;
  EXPECT_THAT(book.sheets(), ElementsAre("=1+1_a_b_", "all", "Calendar", "Dynamization", "Errors"));
  std::string sheet;
  book.write_as_csv(0, [&](std::string_view text) { sheet += text; });
  EXPECT_THAT(sheet, AllOf(::testing::StartsWith("sep=\t" + name), HasSubstr("\n\t23:45-00:00\t")));
  EXPECT_THAT(refused("export m --format mscons --annual-kwh 1e10 -o x"), HasSubstr("9999.999"));
  EXPECT_THAT(refused("export m --format year --profile P9 -o x"), HasSubstr("no profile"));
}

TEST_F(Program, MsconsIsValidOrSaysWhyNotAndExportsSayWhatTheyLose) {
  json("synth -o s.h5 --customers 20 --days 60 --slot-minutes 60 --timezone Europe/Berlin");
  json("derive s.h5 -o m --day-types 2 --profiles 2 --min-customers 3");
  const std::string command = "export m --format mscons --year 2027 -f -o m.edi --receiver 9900000000011 ";
  const std::string valid = command + "--sender 9900000000004 ";
  EXPECT_EQ(json(valid)["valid"], true);
  EXPECT_THAT(scratch.read("m.edi").substr(0, 400),
              AllOf(HasSubstr("UNB+UNOC:3+9900000000004:500"), HasSubstr("MSCONS:D:04B:UN:2.5'BGM+Z06")));
  for (const auto& [arguments, reason] :
       std::vector<std::pair<std::string, std::string>>{{valid + "--slot-minutes 60", "quarter hours"},
                                                        {valid + "--annual-kwh 1000", "scale"},
                                                        {command + "--sender ACME", "no market id"},
                                                        {valid + "--mscons-version 2.4c", "expired"}}) {
    const Ran ran = run(arguments, "SOURCE_DATE_EPOCH=1798000000");
    EXPECT_EQ(ran.status, 0);
    EXPECT_THAT(ran.err, AllOf(HasSubstr("not valid"), HasSubstr(reason)));
  }
  EXPECT_THAT(scratch.read("m.edi").substr(0, 400), HasSubstr("UN:2.4c'"));
  EXPECT_THAT(run("export m --format table -o t.csv").out,
              AllOf(HasSubstr("Lost"), HasSubstr("the calendar")));
}

}  // namespace slpforge::testing
