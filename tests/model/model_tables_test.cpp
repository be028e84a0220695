#include "model/model_tables.hpp"
#include "model/calendar_file.hpp"
#include "model/forecaster.hpp"
#include "model/legacy_table.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

const Clock kQuarterHours{"UTC", 96, Holidays("DE")};

/// At 1,000 kWh a year.
double watts(const Model& model, Date date, int slot) {
  return Forecaster(model).shares(0, date)[slot] * 4e6;
}

}  // namespace

TEST(ModelTables, WhatIsWrittenReadsBack) {
  const Scratch scratch;
  const Layout layout = plain_layout(18, 365);
  const MemorySource source(layout, readings_from(layout, planted_kwh));
  for (const RecipeName recipe : {RecipeName::kStandard, RecipeName::kBock, RecipeName::kKeitsch}) {
    const Model model = derive_here(source, one_cell(4, 3, recipe)).profiles.model;
    write_model_tables(scratch.path(), model);
    const TableChecksums checksums = checksums_of_tables(model);
    const Model read = read_model_tables(scratch.path(), model.clock, model.reference_year, checksums);
    ASSERT_EQ(read.profiles.size(), model.profiles.size());
    for (Date date = make_date(2024, 1, 1); year_of(date) == 2024; date += Days(1)) {
      const int profile = day_of_year(date) % static_cast<int>(model.profiles.size());
      ASSERT_THAT(Forecaster(read).shares(profile, date),
                  Pointwise(DoubleNear(1e-11), Forecaster(model).shares(profile, date)))
          << format_date(date);
    }
  }
}

TEST(CalendarFile, FirstMatchWinsAndASpreadsheetsDatesAreRead) {
  const Scratch scratch;
  const Holidays holidays("DE");
  const Calendar calendar =
      read_calendar(scratch.write("c.csv",
                                  "From;To;Days;Day type\n24-Dec;01. Jan;all;quiet\nJan-01;31.12.;Sat, Sun, "
                                  "holiday;free\n2025-01-01;12-31;workday;work\n"),
                    holidays, 2024);
  const auto type = [&](int month, int day) {
    return calendar.types[calendar.type_of(make_date(2024, month, day), holidays)];
  };
  EXPECT_THAT((std::vector{type(1, 1), type(12, 28), type(1, 2), type(5, 1), type(5, 10), type(2, 29)}),
              ElementsAre("quiet", "quiet", "work", "free", "work", "work"));
}

TEST(CalendarFile, DateWithoutATypeIsNamed) {
  const Scratch scratch;
  const auto verdict = [&](const std::string& rules) {
    return refusal(
        [&] { read_calendar(scratch.write("c.csv", "from,to,days,day_type\n" + rules), {}, 2013); });
  };
  EXPECT_THAT(verdict("01-01,12-31,workday sun,a\n"), AllOf(HasSubstr("c.csv"), HasSubstr("2013-01-05")));
  EXPECT_THAT(verdict("03-01,02-28,all,a\n"), HasSubstr("2016-02-29"));
  EXPECT_THAT(verdict("01-01,13-01,all,a\n"), HasSubstr("line 2"));
  EXPECT_THAT(verdict("01-01,12-31,mnday,a\n"), HasSubstr("mnday"));
}

TEST(LegacyTable, BothLayoutsAreSummedToTheSlotsAndOnlyHouseholdsAreDynamized) {
  const Scratch scratch;
  std::string old_layout = "profile_id,period,day,timestamp,watts\n";
  std::string new_layout;
  for (int month = 1; month <= 12; ++month) new_layout += "," + month_name(month) + ",,";
  new_layout += "\n[kWh]";
  for (int month = 1; month <= 12; ++month) new_layout += ",SA,FT,WT";
  for (int minute = 0; minute < kMinutesPerDay; minute += 15) {
    for (const std::string& type : bdew_calendar().types) {
      const std::vector<std::string_view> words = split(type, "_");
      for (const char* name : {"H0", "G1"})
        old_layout += fmt::format("{},{},{},{},{}\n", name, words[0], words[1], format_time(minute),
                                  words[1] == "sunday" ? 100 : 120);
    }
    new_layout += "\n" + format_time(minute) + "-" + format_time(minute + 15);
    for (int month = 1; month <= 12; ++month) new_layout += fmt::format(",30,{},30", 20 + month);
  }
  const Clock hourly{"UTC", 24, Holidays("DE")};
  const Date new_year = make_date(2026, 1, 1);
  EXPECT_NEAR(Forecaster(read_legacy_table(scratch.write("t.csv", old_layout), "g1", hourly).model)
                  .shares(0, new_year)[0],
              100e-6, 1e-15);
  EXPECT_NEAR(Forecaster(read_legacy_table(scratch / "t.csv", "", hourly).model).shares(0, new_year)[0],
              100e-6 * 1.24203012, 1e-12);
  EXPECT_NEAR(Forecaster(read_legacy_table(scratch.write("g25.csv", new_layout), "", hourly).model)
                  .shares(0, make_date(2026, 5, 1))[0],
              4 * 25e-6, 1e-15);
  EXPECT_THAT(refusal([&] { read_legacy_table(scratch / "t.csv", "L0", hourly); }), HasSubstr("G1, H0"));
  old_layout.resize(old_layout.rfind("G1"));
  EXPECT_THAT(refusal([&] { read_legacy_table(scratch.write("t.csv", old_layout), "G1", hourly); }),
              HasSubstr("no value for 23:45"));
}

TEST(LegacyTable, BdewCheckValuesAreReproduced) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Check {
    const char* file;
    const char* name;
    double year_kwh;
    double new_year_watts;
    double july_watts;
  };
  for (const Check& check :
       {Check{"h0.csv", "", 998.116, 108.678, 119.039}, Check{"slp.csv", "", 998.116, 108.678, 119.039},
        Check{"slp.csv", "G0", 1005.613, 63.2, 205.1},
        Check{"BDEW_H25_G25_L25_P25_S25.xlsx", "", 999.270, 115.002, 103.840},
        Check{"BDEW_H25_G25_L25_P25_S25.xlsx", "g25", 1002.696, 58.632, 202.244},
        Check{"demandlib/h25.csv", "", 999.270, 115.002, 103.840},
        Check{"demandlib/g25.csv", "", 1002.696, 58.632, 202.244}}) {
    SCOPED_TRACE(check.file);
    const Model model = read_legacy_table(shared_file("bdew") / check.file, check.name, kQuarterHours).model;
    double year = 0.0;
    for (Date date = make_date(2026, 1, 1); year_of(date) == 2026; date += Days(1)) {
      for (const double share : Forecaster(model).shares(0, date)) year += 1000.0 * share;
    }
    EXPECT_NEAR(year, check.year_kwh, 6e-4);
    EXPECT_NEAR(watts(model, make_date(2026, 1, 1), 0), check.new_year_watts, 6e-4);
    EXPECT_NEAR(watts(model, make_date(2026, 7, 15), 48), check.july_watts, 6e-4);
  }
  const Model g5 = read_legacy_table(shared_file("bdew/slp.csv"), "G5", kQuarterHours).model;
  const Model h0 = read_legacy_table(shared_file("bdew/h0.csv"), "", kQuarterHours).model;
  const Date saturday = make_date(2023, 12, 23);
  for (int slot = 0; slot < 6; ++slot)
    EXPECT_NEAR(watts(g5, saturday - Days(1), slot), (std::array{50.1, 47.4, 44.9, 43.3, 43.0, 43.8}[slot]),
                1e-9);
  for (int slot = 0; slot < 5; ++slot)
    EXPECT_NEAR(h0.shape(0, h0.type_of(saturday))[slot] * 4e6,
                (std::array{70.8, 68.2, 65.9, 63.3, 59.5}[slot]), 1e-9);
}

}  // namespace slpforge::testing
