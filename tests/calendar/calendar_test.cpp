#include "calendar/calendar.hpp"

#include <map>
#include <set>

#include "calendar/holiday_table.hpp"
#include "calendar/periods.hpp"
#include "calendar/regions.hpp"
#include "tables/lists.hpp"
#include "tables/table.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

std::string type_name(const Calendar& calendar, const std::string& date, const std::string& region = "DE") {
  return calendar.types[calendar.type_of(parse_iso_date(date, ""), Holidays(region))];
}

}  // namespace

TEST(Holidays, EasterFallsOnItsKnownDates) {
  for (const char* date :
       {"2000-04-23", "2008-03-23", "2024-03-31", "2038-04-25", "1981-04-19", "2049-04-18"}) {
    const Date easter = parse_iso_date(date, "");
    EXPECT_EQ(easter_sunday(year_of(easter)), easter) << date;
  }
}

TEST(Holidays, RegionsHaveTheirOwnAndTheirSubstitutes) {
  EXPECT_TRUE(Holidays("de-nw").contains(make_date(2024, 5, 30)));
  EXPECT_FALSE(Holidays("DE").contains(make_date(2024, 5, 30)));
  EXPECT_TRUE(Holidays("DE-SN").contains(make_date(2024, 11, 20)));
  EXPECT_TRUE(Holidays("GB-ENG").contains(make_date(2021, 12, 28)));
  EXPECT_FALSE(Holidays("GB-ENG").contains(make_date(2012, 5, 28)));
  EXPECT_TRUE(Holidays("NL").contains(make_date(2025, 4, 26)));
  EXPECT_TRUE(Holidays("", {make_date(2024, 2, 12)}).contains(make_date(2024, 2, 12)));
}

TEST(Holidays, UnknownRegionIsRefused) {
  EXPECT_THAT(refusal([] { Holidays("DE-XX"); }),
              AllOf(HasSubstr("DE-XX"), HasSubstr("DE-NW"), HasSubstr("`holidays`")));
}

TEST(Holidays, AllRegionsMatchTheHolidaysLibrary) {
  SKIP_WITHOUT_SHARED_DATA();
  const Table table(shared_file("formats/holidays.csv"), {{{"region"}}, {{"date"}, Column::Kind::kDate}});
  std::map<std::string, std::set<std::string>> expected;
  for (std::size_t row = 0; row < table.rows(); ++row)
    expected[table.text(row, 0)].insert(table.text(row, 1));
  ASSERT_EQ(expected.size(), known_regions().size() - tabled_regions().size());
  for (const auto& [region, dates] : expected) {
    std::set<std::string> found;
    for (int year = 2000; year <= 2035; ++year) {
      for (const Date date : public_holidays(region, year)) found.insert(format_date(date));
    }
    EXPECT_THAT(found, ::testing::ContainerEq(dates)) << region;
  }
}

TEST(Holidays, TheTableGivesWhatTheLibraryGave) {
  Table table(tests_file("calendar/holiday_counts.csv"),
              {{{"region"}},
               {{"holidays"}, Column::Kind::kNumber},
               {{"sum_of_days_from_1970"}, Column::Kind::kNumber}});
  ASSERT_EQ(table.rows(), tabled_regions().size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::set<Date> found;
    for (int year = 2000; year <= 2060; ++year) {
      for (const Date date : public_holidays(table.text(row, 0), year)) found.insert(date);
    }
    double days = 0.0;
    for (const Date date : found) days += date.time_since_epoch().count();
    EXPECT_EQ(found.size(), table.number(row, 1)) << table.text(row, 0);
    EXPECT_EQ(days, table.number(row, 2)) << table.text(row, 0);
  }
  // Thanksgiving, Orthodox Easter Monday and Melbourne Cup Day.
  EXPECT_TRUE(Holidays("us-tx").contains(make_date(2026, 11, 26)));
  EXPECT_TRUE(Holidays("GR").contains(make_date(2024, 5, 6)));
  EXPECT_TRUE(Holidays("AU-VIC").contains(make_date(2025, 11, 4)));
  EXPECT_FALSE(Holidays("AU-QLD").contains(make_date(2025, 11, 4)));
}

TEST(Holidays, AUserCanRemoveOneAndPutItBack) {
  const Date unity = make_date(2024, 10, 3);
  const Scratch scratch;
  for (const char* text : {"2024-10-03,remove\n2024-12-24,Christmas Eve\n",
                           "Datum;Land;Feiertag\n03.10.2024;DE;nein\n24.12.2024;NO;ja\n"}) {
    const Holidays edited = Holidays("DE").with(read_holidays(scratch.write("h.csv", text)));
    EXPECT_FALSE(edited.contains(unity));
    EXPECT_TRUE(edited.contains(make_date(2024, 12, 24)));
    EXPECT_TRUE(edited.contains(make_date(2025, 10, 3)));
    EXPECT_TRUE(edited.with({{unity}}).contains(unity));
  }
  EXPECT_THAT(refusal([&] { read_holidays(scratch.write("h.csv", "2024-10-03,no\n2024-10-03\n")); }),
              HasSubstr("both added and removed"));
}

TEST(Holidays, BridgeDayLiesBetweenAHolidayAndTheWeekend) {
  const Holidays holidays("DE");
  EXPECT_EQ(holidays.kind_of(make_date(2024, 5, 10)), DayKind::kBridge);
  EXPECT_EQ(holidays.kind_of(make_date(2023, 10, 2)), DayKind::kBridge);
  EXPECT_EQ(holidays.kind_of(make_date(2024, 5, 8)), DayKind::kWednesday);
  EXPECT_EQ(holidays.kind_of(make_date(2024, 3, 30)), DayKind::kSaturday);
}

TEST(Calendar, BdewDayTypesMatchTheCheckValues) {
  // From the tests of the R package standardlastprofile.
  const Calendar calendar = bdew_calendar();
  std::string days;
  for (Date date = make_date(2023, 12, 22); date <= make_date(2024, 1, 3); date += Days(1))
    days += type_name(calendar, format_date(date)).substr(7, 2) + " ";
  EXPECT_EQ(days, "wo sa su su su wo wo wo sa su su wo wo ");
  EXPECT_EQ(type_name(calendar, "2024-12-31"), "winter_saturday");
  EXPECT_EQ(type_name(calendar, "2022-04-01"), "transition_workday");
  EXPECT_EQ(type_name(calendar, "2022-05-15"), "summer_sunday");
  EXPECT_EQ(type_name(calendar, "2022-11-09"), "winter_workday");
  EXPECT_EQ(calendar.size(), 9);
}

TEST(Calendar, KeitschHasFifteenTypesWithBridgeDaysAsSaturdays) {
  const Calendar calendar = keitsch_calendar();
  EXPECT_EQ(calendar.size(), 15);
  EXPECT_EQ(type_name(calendar, "2024-05-10"), "summer_saturday");
  EXPECT_EQ(type_name(calendar, "2024-05-09"), "summer_sunday");
  EXPECT_EQ(type_name(calendar, "2024-02-29"), "winter_midweek");
  std::map<std::string, int> days;
  for (Date date = make_date(2010, 1, 1); year_of(date) == 2010; date += Days(1))
    ++days[calendar.types[calendar.type_of(date, {})].substr(0, 6)];
  EXPECT_EQ(days, (std::map<std::string, int>{
                      {"winter", 136}, {"transi", 91}, {"summer", 138}}));  // The paper's table 1
}

TEST(Calendar, LabelsBecomeRulesThatGiveThemBack) {
  const std::vector<Period> periods = cut_year(TimeZone("Europe/Berlin"), 2023);
  Matrix<int> labels(periods.size(), kDayKinds);
  for (std::size_t at = 0; at < labels.values().size(); ++at)
    labels.values()[at] = static_cast<int>(at * at / 50 % 5);
  const Calendar calendar = calendar_from_labels(periods, labels);
  const Holidays holidays("DE-BY");
  std::set<std::pair<int, int>> pairs;
  for (Date date = make_date(2020, 1, 1); year_of(date) < 2030; date += Days(1)) {
    pairs.emplace(labels(period_of(periods, date), static_cast<std::size_t>(holidays.kind_of(date))),
                  calendar.type_of(date, holidays));
  }
  EXPECT_EQ(pairs.size(), 5U);
  EXPECT_EQ(calendar.size(), 5);
}

TEST(TimeZone, DaysHave23Or25HoursWhereTheClocksChange) {
  const auto hours = [](const char* zone, Date date) { return TimeZone(zone).intervals(date, 24).size(); };
  EXPECT_EQ(hours("Europe/London", make_date(2014, 3, 30)), 23U);
  EXPECT_EQ(hours("Australia/Sydney", make_date(2024, 4, 7)), 25U);
  EXPECT_EQ(hours("America/Sao_Paulo", make_date(2017, 10, 15)), 23U);  // It has no midnight.
  EXPECT_EQ(hours("America/Sao_Paulo", make_date(2018, 2, 17)), 25U);
  const TimeZone berlin("Europe/Berlin");
  const std::vector<Interval> day = berlin.intervals(make_date(2023, 10, 29), 48);
  EXPECT_EQ(berlin.format(day[5].start), "2023-10-29T02:30:00+02:00");
  EXPECT_EQ(berlin.format(day[6].start), "2023-10-29T02:00:00+01:00");
  EXPECT_TRUE(day[6].second_pass && day[6].slot == 4);
  EXPECT_TRUE(TimeZone("Europe/Dublin").is_summer_time(make_date(2023, 7, 1)));
  EXPECT_THAT(refusal([] { TimeZone("Europe/Lundon"); }), HasSubstr("Lundon"));
}

}  // namespace slpforge::testing
