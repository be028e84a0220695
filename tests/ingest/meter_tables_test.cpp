// The many shapes of meter tables.
#include <fmt/format.h>

#include <chrono>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "tests/ingest/import_fixture.hpp"

namespace slpforge::testing {
namespace {

/// Half a kWh and then one and a quarter, from midnight in Berlin on 15 January.
std::string two_readings(const std::string& id) {
  return fmt::format("{0} 01-15 00:00=0.5, {0} 01-15 00:30=1.25", id);
}

std::string day_header(const std::string& front, const std::function<std::string(int)>& label,
                       int slots = 48) {
  std::string text = front;
  for (int slot = 0; slot < slots; ++slot) text += "," + label(slot);
  return text;
}

}  // namespace

TEST_F(Import, AnExportOfOneMeterIsReadWhateverItsDress) {
  for (const auto& [text, id] : std::vector<std::pair<std::string, std::string>>{
           {"Datum von;Datum bis;Verbrauch in kWh;Ersatzwert\n15.01.2024 00:00;15.01.2024 "
            "00:30;0,5;\n15.01.2024 00:30;15.01.2024 01:00;;1,25\n",
            "meters"},
           {"Ende Ablesezeitraum;Messintervall;Einheit;Haus - AT001000000000000123 - "
            "Verbrauch\n2024-01-15T00:30+01:00;HH;WH;500\n2024-01-15T01:00+01:00;HH;WH;1250\n",
            "AT001000000000000123"},
           {"Identifiant PRM;Date de d\xE9"
            "but;Grandeur;Unit\xE9\n0042;15/01/2024;Energie;W\nHorodate "
            "fin;Valeur\n2024-01-15T00:30:00+01:00;1000\n2024-01-15T01:00:00+01:00;2500\n",
            "0042"},
           {"Z\xC3\xA4hlpunkt:;DE0007\nVon:;15.01.2024\n\nDATUM;UHRZEIT;BEZUG;EINSPEISUNG;KOSTEN\n;;kWh;kWh;"
            "kWh\nMo, 15. Januar 2024;00:00 - 00:30;0,5;9;1\nMo, 15. Januar 2024;00:30 - "
            "01:00;1,25;9;1\nGesamt;;1,75;18;2\nErstellt vom Portal des Netzbetreibers\n",
            "DE0007"},
           {"Datum;Tijd;Verbruik dag;Verbruik nacht;Opmerking\n15 januari 2024;00:00-00:30;;0,5;ok\n15 "
            "januari 2024;00:30-01:00;1;0,25;\n",
            "meters"},
           {"date,heure,puissance (kW),temp\xC3\xA9rature\n15 janv. 2024,00:00,1,-3\n15 janv. "
            "2024,00:30,2.5,-4\n",
            "meters"},
           {"Zeit;Gemessener Verbrauch (K Wh)\n;-\n15.01.2024 00:00;0,5\n15.01.2024 00:30;1,25\n", "meters"},
           {"epoch,consumption\n1705273200,0.5\n1705275000,1.25\n", "meters"},
           {"id,ts,kwh\n1705000000,1705273200000,0.5\n1705000000,1705275000000,1.25\n", "1705000000"},
           {"Zeit;MWh\n45306;0,0005\n45306,02083;0,00125\n", "meters"},
           {"time,value\n202401150000,0.5\n202401150030,1.25\n", "meters"},
           {"Time (UTC),kWh,kW\n2024-01-14 23:30,1.25,2.5\n2024-01-14 23:00,0.5,1\n", "meters"},
           {"Start,End,Usage\n15/1/24 00:00 CET,15/1/24 00:29 CET,0.5\n15/1/24 00:30 CET,15/1/24 00:59 "
            "CET,1.25\n",
            "meters"},
           {"MPAN,Postcode,Settlement Date,Settlement "
            "Period,kWh\n12,4000,2024-01-15,1,0.5\n12,4000,2024-01-15,2,1.25\n12,4000,2024-01-16,48,\n",
            "12"},
           {"Zeit;Z\xC3\xA4hlerstand\n15.01.2024 00:00;1.234.567,125\n15.01.2024 "
            "00:30;1.234.567,625\n15.01.2024 01:00;1.234.568,875\n",
            "meters"},
           {"Anschluss,Zeit,OBIS,Wert\nX9,2024-01-15 00:00,1-1:1.29.0,0.5\nX9,2024-01-15 "
            "00:00,1-1:1.29.1,0.5\nX9,2024-01-15 00:00,1-1:2.29.0,7\nX9,2024-01-15 00:30,1-1:1.29.0,1.25\n",
            "X9"},
           {"customer,time,kwh\n'=1+1,2024-01-15 00:00,0.5\n'=1+1,2024-01-15 00:30,1.25\n", "=1+1"}}) {
    const std::string problem =
        refusal([&, input = text, name = id] { EXPECT_EQ(read(input), two_readings(name)) << input; });
    EXPECT_EQ(problem, "accepted") << text;
  }
}

TEST_F(Import, ChannelsOfConsumptionAddUpAndTheOthersAreKeptApart) {
  const std::string text =
      "From (date);From (time);EAN code;Meter;Register;Volume;Unit;Validation status\n"
      "15/01/2024;00:00:00;=\"0541\";S1;Offtake "
      "Night;0,5;kWh;Read\n15/01/2024;00:00:00;=\"0541\";S1;Injection Night;3,0;kWh;Read\n"
      "15/01/2024;00:30:00;=\"0541\";S1;Offtake "
      "Day;1,25;kWh;Estimated\n15/01/2024;00:30:00;=\"0541\";S1;Injection Day;4,0;kWh;Read\n"
      "15/01/2024;00:30:00;=\"0541\";S1;Offtake Day;9,0;kvarh;Read\n";
  options.slot_minutes = 30;
  EXPECT_EQ(read(text), two_readings("0541"));
  EXPECT_EQ(read(text, kFeedInSeries), "0541 01-15 00:00=3, 0541 01-15 00:30=4");
  EXPECT_EQ(read(text, SeriesName{false, "night"}), "0541 01-15 00:00=0.5, 0541 01-15 00:30=0");
  EXPECT_EQ(report.files[0].left_out["Offtake Day kvarh"].reason, "reactive");
  EXPECT_EQ(read(text, [](ImportOptions& own) { own.measured_only = true; }), "0541 01-15 00:00=0.5");
  EXPECT_EQ(read(text,
                 [](ImportOptions& own) {
                   own.channels = {"injection day", "Injection Night"};
                 }),
            "0541 01-15 00:00=3, 0541 01-15 00:30=4");
  EXPECT_THAT(complaint("meter,time,channel,kwh\na,2024-01-15 00:00,1,1\na,2024-01-15 00:00,2,1\n"),
              HasSubstr("`channels`"));
  EXPECT_THAT(complaint("time,value,unit\n2024-01-15 00:00,1,kWh\n2024-01-15 01:00,1,kWj\n"),
              HasSubstr("the unit \"kWj\" is not known"));
  EXPECT_EQ(read("time,Einspeisung kWh\n2024-01-15 00:00,1\n"), "");
  EXPECT_THAT(layout.series, ElementsAre(kFeedInSeries));
}

TEST_F(Import, OptionsNameTheColumnsWhereDetectionCannot) {
  const std::string text = "meter,when,x,y\na,2024-01-15 00:00,0.25,0.25\na,2024-01-15 00:30,1,0.25\n";
  EXPECT_THAT(complaint(text), HasSubstr("`value_column`"));
  EXPECT_EQ(read(text,
                 [](ImportOptions& own) {
                   own.columns = {"1", {"When"}, {"x", "y"}};
                 }),
            two_readings("a"));
  options.columns.values = {"z"};
  EXPECT_THAT(complaint(text), HasSubstr("the columns are \"meter\", \"when\", \"x\", \"y\""));
}

TEST_F(Import, AWideTableKeepsCustomersWithOddNamesAndDropsItsNotes) {
  EXPECT_EQ(read("t,Solar Ltd,W,notes,Total\n2024-01-15 00:00,1,2,read by hand,3\n2024-01-15 00:30,,4,,4\n"),
            "Solar Ltd 01-15 00:00=1, W 01-15 00:00=2, W 01-15 00:30=4");
  EXPECT_THAT(report.files[0].unused_columns, ElementsAre("notes", "Total"));
}

TEST_F(Import, ARowForEachDayIsReadByTimesOrByNumbers) {
  const auto values = [](int slot) { return slot == 0 ? "0.5" : slot == 1 ? "1.25" : ""; };
  for (const auto& label :
       std::vector<std::function<std::string(int)>>{[](int slot) { return format_time(30 * slot); },
                                                    [](int slot) { return format_time(30 * (slot + 1)); },
                                                    [](int slot) { return fmt::format("hh_{}", slot); },
                                                    [](int slot) { return std::to_string(slot + 1); }}) {
    EXPECT_EQ(read(day_header("meter,day", label) + "\n" + day_header("a,2024-01-15", values) + "\n"),
              two_readings("a"))
        << label(0);
  }
}

TEST_F(Import, PublishedLayoutsNeedNoOptions) {
  options.timezone = "Australia/Sydney";
  // The clocks skip from 2 to 3 on this day, and the file has zeros there.
  const auto row = [](const std::string& front, const char* value, const char* flag) {
    return day_header(front,
                      [&](int slot) {
                        return slot == 4 || slot == 5 ? "0" : slot == 3 || slot == 6 ? value : "";
                      }) +
           flag;
  };
  const std::string ausgrid =
      "Solar home data\n" +
      day_header("Customer,Generator Capacity,Postcode,Consumption Category,date",
                 [](int slot) { return fmt::format("{}:{:02}", (slot + 1) / 2 % 24, (slot + 1) % 2 * 30); }) +
      ",Row Quality\n" + row("1,3.78,2076,GC,2-Oct-11", "1", ",\n") +
      row("1,3.78,2076,CL,2-Oct-11", "0.5", ",NA\n") + row("1,3.78,2076,GG,2-Oct-11", "8", ",\n");
  EXPECT_EQ(read(ausgrid), "1 10-02 01:30=1.5, 1 10-02 03:00=1.5");

  options.timezone = "Europe/Lisbon";
  EXPECT_EQ(read("\"\";\"MT_001\"\n\"2012-03-25 00:45:00\";4\n\"2012-03-25 01:00:00\";6,0\n\"2012-03-25 "
                 "01:15:00\";0\n\"2012-03-25 02:00:00\";0\n\"2012-03-25 02:15:00\";8\n"),
            "MT_001 03-25 00:30=1, MT_001 03-25 00:45=1.5, MT_001 03-25 02:00=2");

  options.timezone = "Europe/London";
  EXPECT_EQ(read("LCLid,stdorToU,DateTime,KWH/hh (per half hour) \r\nM1,Std,2013-07-01 00:00:00.0000000, 1 "
                 "\r\nM1,Std,2013-07-01 00:00:00.0000000, 1 \r\n"
                 "M1,Std,2013-07-01 00:13:37.0000000,Null\r\nM1,Std,2013-07-01 00:30:00.0000000, 2 \r\n"),
            "M1 07-01 00:30=1, M1 07-01 01:00=2");
}

TEST_F(Import, WholeDaysThatEndAtMidnightAreStampedAtTheEnd) {
  std::string text = "Zeit;kWh\n";
  for (int slot = 1; slot <= 48; ++slot)
    text += fmt::format("{}.01.2024 {};{}\n", 15 + slot / 48, format_time(slot % 48 * 30),
                        slot == 1   ? "0,5"
                        : slot == 2 ? "1,25"
                                    : "");
  EXPECT_EQ(read(text), two_readings("meters"));
  EXPECT_THAT(report.files[0].assumptions, ElementsAre(HasSubstr("--stamp")));
  EXPECT_THAT(read(text, [](ImportOptions& own) { own.stamp = Stamp::kStart; }), HasSubstr("00:30=0.5"));
}

TEST_F(Import, RepeatedHourIsRightNewestFirstAndByEitherEnd) {
  const std::string expected =
      "a 10-29 01:30=1, a 10-29 02:00=2, a 10-29 02:30=3, a 10-29 03:00=6, a 10-29 02:00*=4, a 10-29 "
      "02:30*=5";
  const auto file = [](const std::vector<std::string>& rows) {
    return "t,a\n2023-10-29T" + join(rows, "\n2023-10-29T");
  };
  EXPECT_EQ(read(file({"04:30,", "04:00,", "03:30,", "03:00,6", "02:30,5", "02:00,4", "02:30,3", "02:00,2",
                       "01:30,1"})),
            expected);
  options.stamp = Stamp::kEnd;
  EXPECT_EQ(read(file({"02:00,1", "02:30,2", "03:00,3", "02:30,4", "03:00,5", "03:30,6"})), expected);
}

TEST_F(Import, ARegisterLosesOnlyWhatAResetOrAGapHides) {
  const auto file = [](const std::string& name, const std::vector<std::string>& totals) {
    std::string text = "t," + name + "\n";
    for (std::size_t hour = 0; hour < totals.size(); ++hour)
      text += fmt::format("2024-01-15 {:02}:00,{}\n", hour, totals[hour]);
    return text;
  };
  options.customer = "a";
  EXPECT_EQ(
      read(file("cumulative kWh", {"99998.001", "99999.002", "0.5", "2.5", "", "4", "7", "0", "9", "10"})),
      "a 01-15 00:00=1.001, a 01-15 02:00=2, a 01-15 05:00=3, a 01-15 08:00=1");
  EXPECT_EQ(report.register_resets, 2);

  std::vector<std::string> totals;
  for (int hour = 0; hour < 20; ++hour) totals.push_back(std::to_string(5000 + hour * 2));
  EXPECT_THAT(read(file("kWh", totals)), HasSubstr("18:00=2"));
  EXPECT_THAT(read(file("kWh", totals), [](ImportOptions& own) { own.registers = false; }),
              HasSubstr("19:00=5038"));
}

TEST_F(Import, ConflictsAndBadRowsStopItUnlessAnOptionSaysWhatToDo) {
  const std::string text = "t,a\n2024-01-15 00:00,1\n2024-01-15 00:30,2\n2024-01-15 00:00,3\n";
  EXPECT_THAT(complaint(text), HasSubstr("`conflicts`"));
  EXPECT_THAT(read(text, [](ImportOptions& own) { own.conflicts = Conflicts::kFirst; }),
              HasSubstr("00:00=1"));
  EXPECT_THAT(read(text, [](ImportOptions& own) { own.conflicts = Conflicts::kLast; }), HasSubstr("00:00=3"));
  EXPECT_EQ(read(text, [](ImportOptions& own) { own.conflicts = Conflicts::kDrop; }), "a 01-15 00:30=2");

  const std::string bad =
      "t,a\n2024-01-15 00:00,0.5\n2024-01-15 00:30,1.25\nsoon,1\n2024-01-15 01:00,=cmd()\n";
  EXPECT_THAT(complaint(bad), HasSubstr("`bad_rows` skip"));
  options.skipped_rows = scratch / "skipped.csv";
  EXPECT_EQ(read(bad), two_readings("a"));
  EXPECT_THAT(scratch.read("skipped.csv"),
              AllOf(HasSubstr(",4,"), HasSubstr("\"soon,1\""), HasSubstr(",5,")));
}

TEST_F(Import, AnIdThatASpreadsheetHasRoundedIsRefused) {
  EXPECT_THAT(complaint("ean;time;kwh\n5,41449E+17;2024-01-15 00:00;1\n"), HasSubstr("rounded the id"));
}

TEST_F(Import, ALateDecimalMarkHoldsForAllLaterPieces) {
  std::string text = "t;id;kwh\n";
  for (int row = 0; row < 120'000; ++row)
    text += fmt::format("{};c{};{}\n", format_utc(make_date(2024, 1, 15) + std::chrono::hours(row / 1000)),
                        row % 1000,
                        row == 60'000                     ? "0,5"
                        : row > 60'000 && row % 1000 == 7 ? "1.250"
                                                          : "1");
  EXPECT_THAT(read(text), HasSubstr("c7 01-19 12:00=1250"));
  EXPECT_THAT(complaint(text + "2024-01-20T00:00:00Z;c1;0.5\n"),
              AllOf(HasSubstr("line 120002"), HasSubstr("decimal comma")));
}

}  // namespace slpforge::testing
