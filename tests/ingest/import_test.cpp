#include "ingest/import.hpp"

#include <zlib.h>

#include <cmath>

#include "base/random.hpp"
#include "ingest/packed_readings.hpp"
#include "tests/ingest/import_fixture.hpp"

namespace slpforge::testing {
namespace {

const std::string kLongHeader = "timestamp,customer,kwh\n";
const std::string kThreeReadings = "007 01-15 00:00=0.5, 007 01-15 00:30=1.25, b 01-15 00:30=2";

}  // namespace

TEST_F(Import, EveryWayOfSavingATableGivesTheSameReadings) {
  for (const char* text : {
           "timestamp,007,b\n2024-01-14T23:00:00Z,0.5,\n2024-01-14T23:30:00Z,1.25,2\n",
           "\xEF\xBB\xBFtimestamp,007,b\r\n2024-01-15T00:00+01:00,0.5,NA\r\n\r\n,,\r\n2024-01-15T00:30+01:00,"
           "1.25,2",
           "Export of 16.01.2024\rZeit;=\"007\";b;\r15.01.2024 00:00;0,5;-;\r15.01.2024 "
           "00:30;1,25;2;\rSumme;1,75;2;\r",
           "\"time\"\t\"007\"\t\"b\"\n 1/15/2024 12:00 AM \t 0.5 \tnull\n1/15/2024 12:30 AM\t\"1.25\"\t2e0\n",
           "customer,timestamp,kwh\n007,2024-01-15 00:30:00,1.25\nb,2024-01-15 00:30:00,2\n007,2024-01-15 "
           "00:00:00,0.5\n",
           "Date,Time,Meter ID,Energy (Wh),tariff\n15 Jan 2024,00:00,007,500,x\n15 Jan "
           "2024,00:30,007,\"1,250.0\",x\n15 Jan 2024,00:30,b,2000,x\n",
           "when,who,power_kw\n2024-01-15T00:00:00.000,007,1\n2024-01-15T00:30:00.000,007,2.5\n2024-01-15T00:"
           "30:00.000,b,4\n",
       }) {
    options.layout = std::string_view(text).starts_with("when") ? TableLayout::kLong : TableLayout::kAuto;
    EXPECT_EQ(read(text), kThreeReadings) << text;
  }
}

TEST_F(Import, GzipAndUtf16AreReadAndACutFileIsRefused) {
  std::string wide = "\xFF\xFE";
  for (const char c : std::string("t,007,b\n2024-01-15 00:00,0.5,\n2024-01-15 00:30,1.25,2\n"))
    wide += std::string{c, '\0'};
  gzFile file = gzopen((scratch / "m.csv.gz").c_str(), "wb");
  gzwrite(file, wide.data(), static_cast<unsigned>(wide.size()));
  gzclose(file);
  read_files({scratch / "m.csv.gz"});
  EXPECT_EQ(listing(), kThreeReadings);
  const std::string bytes = scratch.read("m.csv.gz");
  EXPECT_THAT(refusal([&] { read_files({scratch.write("m.csv.gz", bytes.substr(0, bytes.size() - 6))}); }),
              HasSubstr("cut short"));
}

TEST_F(Import, RepeatedHourKeepsBothPassesHoweverItIsWritten) {
  const std::string expected =
      "a 10-29 01:30=1, a 10-29 02:00=2, a 10-29 02:30=3, a 10-29 03:00=6, a 10-29 02:00*=4, a 10-29 "
      "02:30*=5";
  const auto file = [](const std::vector<std::string>& rows) {
    return "t,a\n2023-10-29T" + join(rows, "\n2023-10-29T");
  };
  EXPECT_EQ(read(file({"01:30,1", "02:00,2", "02:30,3", "02:00,4", "02:30,5", "03:00,6"})), expected);
  EXPECT_EQ(read(file({"01:30,1", "02:00,2", "02:00,4", "02:30,3", "02:30,5", "03:00,6"})), expected);
  EXPECT_EQ(read(file({"01:30+02:00,1", "00:00Z,2", "00:30Z,3", "01:00Z,4", "02:30+01:00,5", "02:00Z,6"})),
            expected);
  options.stamp = Stamp::kEnd;
  EXPECT_EQ(read(file({"02:00,1", "02:30,2", "02:00,3", "02:30,4", "03:00,5", "03:30,6"})), expected);
}

TEST_F(Import, SkippedHourStaysMissingAndAReadingInItIsRefused) {
  EXPECT_EQ(read("t,a\n2023-03-26T00:00Z,1\n2023-03-26T01:00Z,2\n"), "a 03-26 01:00=1, a 03-26 03:00=2");
  EXPECT_EQ(read("t,a\n2023-03-26 01:00,1\n2023-03-26 02:00,\n2023-03-26 03:00,2\n"),
            "a 03-26 01:00=1, a 03-26 03:00=2");
  EXPECT_THAT(complaint("t,a\n2023-03-26 01:00,1\n2023-03-26 02:00,5\n"),
              AllOf(HasSubstr("line 3"), HasSubstr("did not exist")));
}

TEST_F(Import, StampsAtTheEndMoveBackOneInterval) {
  options.stamp = Stamp::kEnd;
  EXPECT_EQ(read("t,a\n2024-01-15 23:45,1\n2024-01-15 24:00,2\n"), "a 01-15 23:30=1, a 01-15 23:45=2");
  EXPECT_EQ(layout.days, 1);
}

TEST_F(Import, FinerReadingsAreSummedAndAnIncompleteSlotIsLeftMissing) {
  options.slot_minutes = 60;
  EXPECT_EQ(read(kLongHeader + series("a", 0, 15, 7, 0.25)), "a 01-15 01:00=1");
  EXPECT_EQ(report.incomplete_slots, 1);
}

TEST_F(Import, MetersWithDifferentOrChangingIntervalsShareTheLongest) {
  const std::string mixed =
      kLongHeader + series("a", 0, 15, 192, 1) + series("a", 2880, 30, 48, 2) + series("b", 0, 60, 72, 4);
  const std::string found = read(mixed);
  EXPECT_THAT(report.interval_minutes, ElementsAre(15, 30, 60));
  EXPECT_EQ(split(found, ",").size(), 144U);
  EXPECT_EQ(std::count(found.begin(), found.end(), '='), 144);
  for (const std::string_view reading : split(found, ",")) EXPECT_TRUE(reading.ends_with("=4")) << reading;
  options.slot_minutes = 15;
  EXPECT_THAT(complaint(mixed), HasSubstr("`slot_minutes` 60"));
}

TEST_F(Import, ReadingsBeyondTheMemoryBudgetGiveTheSameStore) {
  std::string text = kLongHeader;
  for (int step = 20; step > 0; --step) {
    for (int customer = 0; customer < 70; ++customer)
      text += series("c" + std::to_string(customer), 60 * step, 60, 1, customer + step / 32.0);
  }
  const std::string in_memory = read(text);
  options.memory_bytes = 1000;
  EXPECT_EQ(read(text), in_memory);
  EXPECT_THAT(in_memory, HasSubstr("c69 01-15 17:00=69.5,"));
}

TEST_F(Import, ExactDuplicatesAreDroppedAndConflictsNameBothLines) {
  EXPECT_EQ(read("t,a\n2024-01-15 00:00,1\n2024-01-15 01:00,2\n2024-01-15 00:00,1\n"),
            "a 01-15 00:00=1, a 01-15 01:00=2");
  EXPECT_EQ(report.duplicates, 1);
  EXPECT_THAT(complaint("t,a\n2024-01-15 00:00,1\n2024-01-15 01:00,2\n2024-01-15 00:00,3\n"),
              AllOf(HasSubstr("line 4"), HasSubstr("line 2")));
}

TEST_F(Import, BadInputNamesTheFileTheLineAndTheCause) {
  const std::string start = "t,a,b\n2024-01-15 00:00,1,1\n2024-01-15 00:30,1,1\n";
  for (const auto& [row, cause] : std::vector<std::pair<std::string, std::string>>{
           {"2024-01-15 01:00,abc,1", "\"abc\" is not a finite number"},
           {"2024-01-15 01:00,inf,1", "not a finite number"},
           {"2024-01-15 01:00,1e30,1", "no meter's reading"},
           {"2024-02-30 01:00,1,1", "not a date or time that exists"},
           {"yesterday,1,1", "not a date or time that exists"},
           {"0013-01-15 01:00,1,1", "year 13"},
           {"2103-01-15 01:00,1,1", "2103-01-15 is many years from"},
           {"2024-01-15 01:00,1", "2 cells, and the header has 3"},
           {"2024-01-15 01:00,1,1,5", "column 4"},
           {"2024-01-15 01:00,\"1,1", "quote is not closed"},
           {"2024-01-15 01:10,1,1\n2024-01-15 02:00,1,1\n2024-01-15 02:30,1,1",
            "off the grid of 30 minutes"}}) {
    EXPECT_THAT(complaint(start + row + "\n"), AllOf(HasSubstr("meters.csv, line 4"), HasSubstr(cause)));
  }
  EXPECT_THAT(complaint(""), HasSubstr("empty"));
  EXPECT_THAT(complaint("t,a\n"), HasSubstr("no readings"));
  EXPECT_THAT(complaint("t,a,a\n2024-01-15 00:00,1,1\n"), HasSubstr("two columns"));
  EXPECT_THAT(complaint("2024-01-15 00:00,1\n2024-01-15 01:00,1\n"), HasSubstr("header is missing"));
  EXPECT_THAT(complaint(kLongHeader + series("a", 0, 1440, 40, 9)), HasSubstr("too coarse"));
}

TEST_F(Import, WhatIsAmbiguousNeedsAnOption) {
  const std::string dates = "t,a\n03/04/2013 00:00,1\n03/04/2013 01:00,2\n";
  EXPECT_THAT(complaint(dates),
              HasSubstr("could be 3 April or 4 March, and no line settles it. Pass `date_order`"));
  EXPECT_THAT(read(dates + "13/04/2013 00:00,3\n"), HasSubstr("a 04-03 00:00=1"));
  options.style.date_order = DateOrder::kMonthFirst;
  EXPECT_THAT(read(dates), HasSubstr("a 03-04 00:00=1"));

  const std::string numbers = "t;a\n2024-01-15 00:00;1.250\n2024-01-15 01:00;2\n";
  EXPECT_THAT(complaint(numbers), HasSubstr("`decimal`"));
  EXPECT_THAT(read(numbers + "2024-01-15 02:00;0,5\n"), HasSubstr("00:00=1250"));
  EXPECT_THAT(read(numbers + "2024-01-15 02:00;0.5\n"), HasSubstr("00:00=1.25"));
}

TEST(PackedReadings, ComeBackAsTheyWereAndEvenStepsTakeOneWordEach) {
  Random random(3, Purpose::kSynthetic);
  std::vector<Reading> readings;
  for (std::uint32_t at = 0; at < 1000; ++at)
    readings.push_back(
        {static_cast<std::int32_t>(900 - 30 * at), at % 7 == 0 ? NAN : 0.5F * at, at, 63 - at % 64, 30, 5});
  // Each round of the 64 lanes is a stretch, with a head of seven words.
  EXPECT_EQ(pack(readings).size(), 1000U + 16 * 7);
  for (int odd = 0; odd < 501; ++odd) {
    const auto any = [&](std::size_t end) { return static_cast<std::uint32_t>(random.below(end)); };
    readings.push_back(
        {static_cast<std::int32_t>(any(1000)), 1.0F, any(UINT32_MAX), any(64), any(61), any(1 << 20)});
  }
  const PackedReadings words = pack(readings);
  std::vector<Reading> back;
  const auto keep = [&](std::span<const Reading> run) { back.insert(back.end(), run.begin(), run.end()); };
  const std::size_t used = unpack(std::span(words).first(100), {keep});
  EXPECT_EQ(used, 64U + 7);
  EXPECT_EQ(used + unpack(std::span(words).subspan(used), {keep}), words.size());
  EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(back)), std::as_bytes(std::span(readings))));
}

}  // namespace slpforge::testing
