// Each kind of column, time and layout that exports have, around the same two days of readings.
#include <fmt/format.h>
#include <chrono>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "tests/ingest/import_fixture.hpp"
#include "tests/support/two_days.hpp"

namespace slpforge::testing {

class Roles : public Import {
 protected:
  /// Of each table's top and pattern of rows.
  void expect_the_two_days(const std::vector<std::pair<std::string, std::string>>& tables,
                           std::size_t customers = 1) {
    for (const auto& [top, pattern] : tables) expect_the_two_days(two_days(top, pattern), customers);
  }

  void expect_the_two_days(const std::string& text, std::size_t customers = 1) {
    SCOPED_TRACE(text.substr(0, 200));
    ASSERT_EQ(refusal([&] { read(text); }), "accepted");
    ASSERT_EQ(layout.customers.size(), customers) << join(layout.customers);
    std::map<Instant, long> expected;
    for (int hour = 0; hour < 48; ++hour)
      expected[make_date(2024, 1, 15) + std::chrono::hours(hour - 1)] = used_in(hour);
    for (std::size_t customer = 0; customer < customers; ++customer)
      EXPECT_TRUE(watt_hours(customer) == expected) << listing().substr(0, 100);
  }
};

TEST_F(Roles, ColumnsThatAreNoConsumptionAreNeitherCustomersNorReadings) {
  expect_the_two_days(
      {{"time,Tarif,Verbrauch,Bemerkung", "{t},,{u},"},
       {"time,kWh,wobble", "{t},{u},{a}"},
       {"time,kWh,Outside (°C),Level [%],Voltage,Power factor,cos phi", "{t},{u},3.5,{h},230.{h},0.9,0.9"},
       {"time,Geräte-Nr.,Energie", "{t},70012345,{u}"},
       {"time,licznik,odczyt", "{t},70012345,{u}"},
       {"n,time,ilosc", "{n},{t},{u}"},
       {"meter,time,kwh,price per kWh,CO2 (kg),tariff code", "m,{t},{u},0.3,{a},4"},
       {"time,Electricity (kWh),Gas (kWh),Water (l)", "{t},{u},{a},{h}"},
       {"time,Strom kWh,Wärme kWh", "{t},{u},{a}"},
       {"time,Usage (kWh),Max demand (kW),Reactive (kvarh)", "{t},{u},{b},{a}"},
       {"id,time,kWh,heating,tariff", "m,{t},{u},gas,solar"},
       {"Zeit,Wert,Status", "{t},{u},W"},
       {"Zeit,Energie [kW h]", "{t},{u}"}});
  read(two_days("time,kWh,Estimated cost", "{t},{u},0.3"));
  EXPECT_EQ(report.files[0].estimated, 0);
  read(two_days("time,kWh,wobble,Preis", "{t},{u},{a},0.3"));
  std::vector<Role> roles;
  for (const ColumnRole& one : report.files[0].roles) roles.push_back(one.role);
  EXPECT_THAT(roles, ElementsAre(Role::kTime, Role::kEnergy, Role::kOther, Role::kPrice));
}

TEST_F(Roles, AWideTableNeedsNoOption) {
  expect_the_two_days(
      {{"time,north,south", "{t},{u},{u}"},
       {"time,1001,1002,wobble", "{t},{u},{u},{a}"},
       {"time,house_1,house_1_pv,house_2", "{t},{u},{s},{u}"},
       {"time,1001,1002,temperature,notes", "{t},{u},{u},4.5,"},
       {"time,Flat 1 (Wh),Flat 2 (Wh),Total (Wh)", "{t},{wh},{wh},9"},
       {"time,Flat 1 import,Flat 1 export,Flat 2 import,Flat 2 export", "{t},{u},{s},{u},{s}"},
       {"time,DE000123456789 1.29.0,DE000123456789 2.29.0,DE000123456780 1.29.0", "{t},{u},{s},{u}"},
       {"time,Meter 1 kWh,Meter 2 kWh", "{t},{u},{u}"},
       {"Meter,4711,,4712,\ntime,Bezug,Einspeisung,Bezug,Einspeisung", "{t},{u},{s},{u},{s}"},
       {"time,Gas Works,Restaurant", "{t},{u},{u}"}},
      2);
}

TEST_F(Roles, ChannelColumnsAreFoundByTheirCells) {
  expect_the_two_days({{"id,time,what,kWh", "m,{t},Active Import,{u}\nm,{t},Active Export,{s}"},
                       {"time,code,value", "{t},1.8.0,{u}\n{t},2.8.0,{s}"},
                       {"id,time,way,band,kWh",
                        "m,{t},Import,peak,{day}\nm,{t},Import,off-peak,{night}\nm,{t},Export,peak,{s}"},
                       {"id,time,x,kWh", "m,{t},A+,{u}\nm,{t},A-,{s}\nm,{t},R+,{a}"},
                       {"id,time,channel,kWh", "m,{t},1,{u}\nm,{t},2,{s}"},
                       {"id,time,fuel,kWh", "m,{t},Electricity,{u}\nm,{t},Gas,{a}"},
                       {"id,time,type,value,unit", "m,{t},Import,{u},kWh\nm,{t},Import,{b},kW"},
                       {"id,time,type,value", "m,{t},Zählerstand,{r}\nm,{t},Verbrauch,{u}"}});
}

TEST_F(Roles, PartsAreCountedOnce) {
  expect_the_two_days({{"time,HT,NT", "{t},{day},{night}"},
                       {"time,Verbrauch HT,Verbrauch NT,Verbrauch", "{t},{day},{night},{u}"},
                       {"time,kitchen kWh,Usage kWh,rest kWh", "{t},{a},{u},{b}"},
                       {"id,time,x,y,z", "m,{t},{a},{b},{u}"},
                       {"id,time,Usage A,Usage B", "m,{t},{day},{night}"},
                       {"time,Verbrauch,Tarif,Total", "{t},{u},2,{wh}"},
                       {"time,HT,NT,Tarif", "{t},{day},{night},2"},
                       {"time,Peak kWh,Off-peak kWh,Rate,Total", "{t},{day},{night},0.3,{wh}.5"},
                       {"time,Total kWh,Heat pump kWh", "{t},{u},{a}"},
                       {"time,L1 kWh,L2 kWh,HT kWh,NT kWh", "{t},{a},{b},{day},{night}"},
                       {"time,Verbrauch,Netzbezug,Gemeinschaft,Einspeisung", "{t},{u},{b},{a},{s}"},
                       {"time,Energy (Wh),Energy (kWh)", "{t},{wh},{u}"},
                       {"time,General kWh,Controlled load kWh", "{t},{b},{a}"}});
}

TEST_F(Roles, FeedInIsToldByWordsNeighboursAndNights) {
  expect_the_two_days({{"time,Bezug,Lieferung", "{t},{u},{a}"},
                       {"time,Lieferung,Einspeisung", "{t},{u},{a}"},
                       {"time,Delivered,Received", "{t},{u},{s}"},
                       {"time,Delivered,Received", "{t},{s},{u}"},
                       {"time,Consumed,Produced,From grid,To grid", "{t},9,{s},{u},{s}"},
                       {"time,Gesamtverbrauch,Eigenverbrauch,Netzbezug", "{t},9,{s},{u}"},
                       {"time,Import kWh,Export kWh,Net kWh", "{t},{u},{s},{b}"},
                       {"id,time,x kWh,y kWh", "m,{t},{s},{u}"}});
  EXPECT_THAT(report.files[0].feed_in_channels, ElementsAre("x kWh"));
  for (const char* top : {"time,-A [kW]", "time,PV Dach (kWh)", "Richtung: Einspeisung\ntime,Wert",
                          "Lastgang Einspeisung\ntime,kWh"}) {
    EXPECT_EQ(read(two_days(top, "{t},{u}")), "") << top;
    EXPECT_THAT(layout.series, ElementsAre(kFeedInSeries)) << top;
  }
  for (const char* top : {"time,Gas (kWh)", "Sparte: Gas\ntime,Verbrauch", "time,Consumption (m³)"})
    EXPECT_THAT(complaint(two_days(top, "{t},{u}")), HasSubstr("electricity consumption")) << top;
  expect_the_two_days({{"Data export\nExport date: today\ntime,kWh", "{t},{u}"}});
}

TEST_F(Roles, ARegisterBesideTheEnergyShowsWhichEndIsStamped) {
  expect_the_two_days({{"time,Reading,kWh", "{t},{r},{u}"}, {"time,Zählerstand,Verbrauch", "{e},{q},{u}"}});
  const std::string text = two_days("time,Index,kWh", "{e},{q},{u}");
  EXPECT_THAT(read(text.substr(0, text.find("2024-01-15 13:00"))), HasSubstr("01-15 00:00=0.1,"));
  EXPECT_THAT(report.files[0].assumptions, ::testing::Contains(HasSubstr("register")));
}

TEST_F(Roles, AFactorAndUnitsInCellsScaleTheValues) {
  expect_the_two_days({{"time,value,factor", "{t},{wh},0.001"},
                       {"time,kWh,factor", "{t},{u},1"},
                       {"time,usage", "{t},{wh} Wh"},
                       {"time,usage\n,Wh", "{t},{wh}"}});
  EXPECT_EQ(read("t,x\n2024-01-15 00:00,500 Wh\n2024-01-15 01:00,1.5 kWh\n"),
            "x 01-15 00:00=0.5, x 01-15 01:00=1.5");
}

TEST_F(Roles, TimesAreReadInEverySpelling) {
  expect_the_two_days({{"time,kWh", "{e},{u}"},
                       {"time,kWh", "{d} {h:02}.00,{u}"},
                       {"date,time,kWh", "{d},{h}.00,{u}"},
                       {"date,time,kWh", "{d},{h:02}00,{u}"},
                       {"date,heure,kWh", "{d},{h}h00,{u}"},
                       {"date,x,kWh", "{d},{h},{u}"},
                       {"time,kWh,kWh_cum", "{t},{u},{q}"},
                       {"date,revised,time,kWh", "{d},2024-02-01,{h}:00,{u}"},
                       {"fetched,date,hour,kWh", "2024-02-01 06:18,{d},{h},{u}"}});
  std::string by_fractions = "date,time,kWh\n";
  std::string ends_at_zero = by_fractions;
  std::string date_once = by_fractions;
  std::string by_hours = by_fractions;
  std::string with_zones = "time,strefa,kWh\n";
  for (int hour = 0; hour < 48; ++hour) {
    const std::string date = fmt::format("2024-01-{}", 15 + hour / 24);
    by_fractions += fmt::format("{},{:.6f},{}\n", date, hour % 24 / 24.0, used_in(hour) / 1e3);
    ends_at_zero += fmt::format("{},{:02}:00,{}\n", date, (hour + 1) % 24, used_in(hour) / 1e3);
    by_hours += fmt::format("{},{}-{},{}\n", date, hour % 24, hour % 24 + 1, used_in(hour) / 1e3);
    with_zones +=
        fmt::format("{} {:02}:00,{},{}\n", date, hour % 24, hour % 24 < 7 ? "p" : "q", used_in(hour) / 1e3);
    date_once += fmt::format("{},{:02}:00,{}\n", hour % 24 == 0 ? date : "", hour % 24, used_in(hour) / 1e3);
  }
  for (const std::string& text : {by_fractions, ends_at_zero, date_once, by_hours, with_zones})
    expect_the_two_days(text);
}

TEST_F(Roles, HoursOfAChangeOfClocksMayBeCountedOrReadOffTheClock) {
  const auto day = [&](const char* date, const char* spelling, int count, int left_out) {
    std::string text = "date,hour,kWh\n";
    for (int hour = 1; hour <= count; ++hour) {
      if (hour != left_out) text += fmt::format(fmt::runtime(spelling), date, hour, hour % 7);
    }
    return read(text);
  };
  for (const char* spelling : {"{},{},{}\n", "{},{:02}:00,{}\n"}) {
    EXPECT_THAT(day("2024-10-27", spelling, 25, 0),
                AllOf(HasSubstr("02:00=3"), HasSubstr("02:00*=4"), HasSubstr("23:00=4")));
    EXPECT_THAT(day("2024-03-31", spelling, 24, 3),
                AllOf(HasSubstr("01:00=2, meters 03-31 03:00=4"), HasSubstr("23:00=3")));
    options.stamp = Stamp::kEnd;
    EXPECT_THAT(day("2024-03-31", spelling, 23, 0),
                AllOf(HasSubstr("01:00=2, meters 03-31 03:00=3"), HasSubstr("23:00=2")));
    EXPECT_THAT(refusal([&] { day("2024-06-01", spelling, 25, 0); }), HasSubstr("no such interval"));
    options.stamp.reset();
  }
}

TEST_F(Roles, TheStepMayChangeWithinADay) {
  std::string text = "time,kW\n";
  for (int minute = 60; minute <= kMinutesPerDay; minute += minute < 600 ? 60 : 15)
    text +=
        fmt::format("2024-01-{} {},4\n", 15 + minute / kMinutesPerDay, format_time(minute % kMinutesPerDay));
  read(text);
  EXPECT_EQ(watt_hours(0).size(), 24);
  for (const auto& [start, wh] : watt_hours(0)) EXPECT_EQ(wh, 4000);
}

TEST_F(Roles, TotalsOfDaysAreLeftOut) {
  const std::string rows = two_days("", "{t},{e},{u}");
  expect_the_two_days("from,to,kWh\n2024-01-15 00:00,2024-01-16 00:00,5.16" + rows);
  EXPECT_EQ(report.files[0].left_out.at("longer than an hour").sum, 5.16);
  expect_the_two_days(two_days("time,kWh\n2024-01-15,5.16", "{t},{u}") + "2024-01-16,5.16\n");
  expect_the_two_days(two_days("date,time,kWh", "{d},{h}:00,{u}") +
                      "2024-01-16,Total,5.16\n2024-01-15,,5.16\n");
  expect_the_two_days(two_days("time,kWh", "{t},{u}") +
                      "Summe 16.01.2024,5.16\n\nday,kWh\n2024-01-15,5.16\n2024-01-16,5.16\n");
  expect_the_two_days("day,kWh\n2024-01-13,5\n2024-01-14,5\n2024-01-15,5.16\n2024-01-16,5.16\n" +
                      two_days("time,kWh", "{t},{u}"));
}

TEST_F(Roles, BlocksAndTablesSideBySideKeepTheirOwnMetersAndFlows) {
  const std::string first = two_days("Meter: 12\ntime,kWh", "{t},{u}");
  expect_the_two_days(first + two_days("Meter: 13", "{t},{u}"), 2);
  expect_the_two_days(first + two_days("Meter: 13\nend,Wh", "{e},{wh}"), 2);
  EXPECT_THAT(layout.customers, ElementsAre("12", "13"));
  expect_the_two_days(first + two_days("Einspeisung\ntime,kWh", "{t},{a}"));
  expect_the_two_days(first + two_days("time,Export kWh", "{t},{a}"));
  expect_the_two_days(two_days("OBIS: 1-1:1.29.1\ntime,kWh", "{t},{a}") +
                      two_days("OBIS: 1-1:1.29.2\ntime,kWh", "{t},{b}"));
  expect_the_two_days(two_days("time,Import,,time,Export", "{t},{u},,{e},{a}"));
  EXPECT_THAT(complaint(first + "Meter: 13\n2024-01-15 00:00,1\n2024-01-15 01:00,x\n"), HasSubstr("line 53"));
}

TEST_F(Roles, AnIdIsOneCustomerInAnySpellingAndNeedStandOnlyOnce) {
  const std::string rows = two_days("", ",{t},{u}").substr(1);
  expect_the_two_days("meter,time,kWh\na" + rows + "b" + rows, 2);
  EXPECT_EQ(read("id,t,kWh\nJos\xC3\xA9,2024-01-15 00:00,1\nJose\xCC\x81,2024-01-15 01:00,2\n"),
            "José 01-15 00:00=1, José 01-15 01:00=2");
}

TEST_F(Roles, AChannelThatAppearsLateIsNotAddedBlindly) {
  std::string text = "id,time,channel,kWh\n";
  for (int customer = 0; customer < 600; ++customer)
    text += two_days("", fmt::format("c{},{{t}},Consumption,{{u}}", customer));
  EXPECT_THAT(complaint(text + two_days("", "c1,{t},Import,{b}")), HasSubstr("`channels`"));
  read(text + two_days("", "c1,{t},Export,{a}"));
  EXPECT_THAT(report.files[0].feed_in_channels, ElementsAre("Export"));
}

TEST_F(Roles, FeedInIsStoredFromColumnsChannelsAndSigns) {
  shown = kFeedInSeries;
  expect_the_two_days({{"timestamp,consumption_kwh,feed_in_kwh", "{t},{a},{u}"},
                       {"time,Import,Export", "{t},{a},-{u}"},
                       {"time,Haus Verbrauch,Haus Einspeisung", "{t},{a},{u}"},
                       {"time,4711,Export", "{t},{a},{u}"},
                       {"time,Consumo registado,Injeção registada", "{t},{a},{u}"},
                       {"time,kWh+,kWh-", "{t},{a},{u}"},
                       {"time,Import,Export,Produced", "{t},{a},{u},9"},
                       {"time,Import,Export T1,Export T2", "{t},{a},{day},{night}"},
                       {"id,time,way,kWh", "m,{t},Import,{a}\nm,{t},Export,{u}"}});
  options.flow = Flow::kFeedIn;
  expect_the_two_days({{"time,north,south", "{t},{u},{u}"}}, 2);
  options.flow = Flow::kNet;
  const std::string net = "t,a\n2024-01-15 00:00,2\n2024-01-15 01:00,-3\n2024-01-15 02:00,\n";
  EXPECT_EQ(read(net, kFeedInSeries), "a 01-15 00:00=0, a 01-15 01:00=3");
  EXPECT_EQ(read(net), "a 01-15 00:00=2, a 01-15 01:00=0");
}

TEST_F(Roles, FeedInChangesNothingInTheOfftake) {
  EXPECT_EQ(read(two_days("time,Import,Export", "{t},{r},50"), kFeedInSeries).substr(0, 21),
            "meters 01-15 00:00=0,");
  expect_the_two_days({{"time,Import,Export A,Export B", "{t},{u},{a},{b}"}});
  EXPECT_THAT(report.files[0].assumptions, ::testing::Contains(HasSubstr("feed-in is left out")));
  expect_the_two_days(two_days("id,time,way,kWh", "m,{t},Import,{u}\nm,{t},Export,{a}") +
                      "m,2024-01-15 00:00,Export,7\n");
  std::string text = two_days("id,time,way,kWh", "m,{t},Export,{a}");
  for (int quarter = 0; quarter < 12; ++quarter)
    text += fmt::format("m,2024-01-15 {},Import,1\n", format_time(15 * quarter));
  read(text);
  EXPECT_EQ(layout.clock.slot_minutes(), 15);
  EXPECT_EQ(report.without_feed_in, 1);
}

TEST_F(Roles, TariffRegistersAreKeptBesideTheirSum) {
  for (const auto& [top, name] : {std::pair("time,Verbrauch HT,Verbrauch NT,Verbrauch", "nt"),
                                  std::pair("time,1.29.1,1.29.2,1.29.0", "t2"),
                                  std::pair("time,Peak kWh,Off-peak kWh,Total kWh", "off_peak")}) {
    EXPECT_THAT(read(two_days(top, "{t},{day},{night},{u}"), SeriesName{false, name}),
                AllOf(HasSubstr("01-15 01:00=0.17,"), HasSubstr("01-15 12:00=0,")))
        << top;
    EXPECT_EQ(layout.registers().size(), 2U);
  }
}

TEST_F(Roles, AGapInOneTariffsRegisterLeavesTheSumMissing) {
  EXPECT_EQ(read("t,1.8.1,1.8.2\n2024-01-15 00:00,1 000,5\n2024-01-15 01:00,1 001,7\n2024-01-15 "
                 "02:00,,8\n2024-01-15 03:00,1 004,9\n2024-01-15 04:00,1 008,9\n"),
            "meters 01-15 00:00=3, meters 01-15 03:00=4");
}

}  // namespace slpforge::testing
