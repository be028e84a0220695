// Market formats, archives and workbooks.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "tables/archive.hpp"
#include "tests/ingest/import_fixture.hpp"

namespace slpforge::testing {
namespace {

std::string digits_of(Instant instant, std::size_t count) {
  std::string text = format_utc(instant);
  std::erase_if(text, [](char c) { return c < '0' || c > '9'; });
  return text.substr(0, count);
}

std::string mscons(const std::string& body) {
  return fmt::format(
      "UNA:+.? "
      "'UNB+UNOC:3+1:500+2:500+240116:0900+R++TL'\r\nUNH+1+MSCONS:D:04B:UN:2.4c'UNS+D'NAD+DP'{}UNT+{}+1'UNZ+"
      "1+R'\n",
      body, 4 + std::count(body.begin(), body.end(), '\'') - (body.find("?'") != std::string::npos ? 1 : 0));
}

std::string quantity(const std::string& value, const std::string& from, const std::string& to) {
  return fmt::format("QTY+{}'DTM+163:{}:303'DTM+164:{}:303'", value, from, to);
}

std::string feed(const std::string& entries) {
  return "<?xml version=\"1.0\"?>\n<feed xmlns:e=\"http://naesb.org/espi\">" + entries + "</feed>";
}

/// A meter's entries, with its readings first.
std::string usage_point(const std::string& id, const std::string& type, const std::string& readings) {
  return fmt::format(
      "<entry><link rel=\"up\" "
      "href=\"{0}/b\"/><content><e:IntervalBlock>{2}</e:IntervalBlock></content></entry>"
      "<entry><link rel=\"self\" href=\"p/{0}\"/><link rel=\"related\" "
      "href=\"{0}/m\"/><content><e:UsagePoint/></content></entry>"
      "<entry><link rel=\"up\" href=\"{0}/m\"/><link rel=\"related\" href=\"{0}/b\"/><link rel=\"related\" "
      "href=\"{0}/t\"/><content><e:MeterReading/></content></entry>"
      "<entry><link rel=\"self\" "
      "href=\"{0}/t\"/><content><e:ReadingType>{1}</e:ReadingType></content></entry>",
      id, type, readings);
}

std::string interval_reading(Instant start, int seconds, int value) {
  return fmt::format(
      "<e:IntervalReading><e:cost>9</e:cost><e:timePeriod><e:duration>{}</e:duration><e:start>{}<!-- <b> "
      "--></e:start></e:timePeriod><e:value>{}</e:value></e:IntervalReading>",
      seconds, start.time_since_epoch().count(), value);
}

/// Watt-hours in half hours, over an autumn change of the clocks. -1 is a gap.
struct Meters {
  static constexpr int kIntervals = 4 * 48;
  /// Midnight of NEM12's clock.
  static inline const Instant kStart = make_date(2009, 10, 22) + std::chrono::hours(14);

  explicit Meters(std::uint64_t seed) {
    Random random(seed, Purpose::kSynthetic);
    for (const char* id : {"100200", "0100300", "100400"}) {
      for (int interval = 0; interval < kIntervals; ++interval) {
        const bool is_gap = interval % 9 == 4 && random.uniform() < 0.5;
        all.push_back({id, kStart + std::chrono::minutes(30 * interval),
                       is_gap ? -1 : static_cast<int>(random.below(3000))});
      }
    }
  }

  struct One {
    std::string id;
    Instant start;
    int wh;

    [[nodiscard]] Instant end() const { return start + std::chrono::minutes(30); }
    [[nodiscard]] std::string kwh(const char* mark = ".") const {
      return wh < 0 ? "" : fmt::format("{}{}{:03}", wh / 1000, mark, wh % 1000);
    }
  };

  [[nodiscard]] std::string each(const std::function<std::string(const One&)>& line) const {
    std::string text;
    for (const One& one : all) text += line(one);
    return text;
  }

  std::vector<One> all;
};

}  // namespace

TEST_F(Import, TheSameReadingsInEachFormGiveTheSameStore) {
  using One = Meters::One;
  options.timezone = "Europe/Dublin";
  const TimeZone zone(options.timezone);
  const auto local = [&](Instant instant) { return zone.format(instant).substr(0, 16); };
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Meters meters(seed);
    std::map<std::string, std::string> forms;
    const std::string plain = "timestamp,customer,kwh\n" + meters.each([](const One& one) {
      return fmt::format("{},{},{}\n", format_utc(one.start), one.id, one.kwh());
    });
    forms["local ends"] = "Kunde;Zeit bis;Verbrauch [kWh]\n" + meters.each([&](const One& one) {
      return fmt::format("\"{}\";{};{}\r\n", one.id, local(one.end()), one.kwh(","));
    });
    forms["power"] = "meter\tunix\tW\n" + meters.each([](const One& one) {
      return fmt::format("{}\t{}\t{}\n", one.id, one.start.time_since_epoch().count(),
                         one.wh < 0 ? "NA" : std::to_string(2 * one.wh));
    });
    forms["finer"] = "id,start,Wh\n" + meters.each([](const One& one) {
      return one.wh < 0 ? ""
                        : fmt::format("{0},{1},{2}\n{0},{3},{2}\n", one.id, format_utc(one.start),
                                      one.wh / 2.0, format_utc(one.start + std::chrono::minutes(15)));
    });
    forms["wide"] = "time,100400,100200,0100300\n";
    for (int interval = 0; interval < Meters::kIntervals; ++interval) {
      const auto kwh = [&](int meter) { return meters.all[meter * Meters::kIntervals + interval].kwh(); };
      forms["wide"] +=
          fmt::format("{},{},{},{}\n", local(meters.all[interval].start), kwh(2), kwh(0), kwh(1));
    }
    forms["mscons"] = mscons(meters.each([](const One& one) {
      return (one.start == Meters::kStart ? "LOC+172+" + one.id + "'LIN+1'PIA+5+1-1?:1.29.0:SRW'" : "") +
             quantity(one.wh < 0 ? "Z30:0" : "220:" + one.kwh(), digits_of(one.start, 12) + "?+00",
                      digits_of(one.end(), 12) + "?+00");
    }));
    forms["nem12"] = "100,NEM12,200910300000,A,B\n" + meters.each([](const One& one) {
      const auto slot = (one.start - Meters::kStart) / std::chrono::minutes(30) % 48;
      return (slot == 0 ? fmt::format("200,{},E1,1,E1,N1,S,kWh,30,\n300,{}", one.id,
                                      digits_of(one.start + std::chrono::hours(10), 8))
                        : "") +
             "," + one.kwh() + (slot == 47 ? ",A,,,\n" : "");
    }) + "900\n";
    forms["cer"] = meters.each([&](const One& one) {
      const Date date = zone.date_at(one.start);
      const auto slot = (one.start - zone.intervals(date, 48)[0].start) / std::chrono::minutes(30) + 1;
      return one.wh < 0 ? "" : fmt::format("{} {}{:02} {}\n", one.id, day_of_year(date), slot, one.kwh());
    });
    std::string entries;
    for (const char* id : {"100400", "100200", "0100300"}) {
      entries += usage_point(
          id, "<e:uom>72</e:uom><e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier>",
          meters.each([&](const One& one) {
            return one.id != id || one.wh < 0 ? "" : interval_reading(one.start, 1800, 10 * one.wh);
          }));
    }
    forms["green button"] = feed(entries);
    forms["zip in zip"] = zip_of({{"README.txt", "Hello"}, {"inner.zip", zip_of({{"../../a.csv", plain}})}});
    Random(seed, Purpose::kSample).shuffle(std::span(meters.all));
    forms["shuffled"] = "kwh,customer,timestamp\n" + meters.each([&](const One& one) {
      return fmt::format("{},{},{}\n", one.kwh(), one.id, zone.format(one.start));
    });

    options.slot_minutes = 30;
    const std::string expected = read(plain);
    ASSERT_THAT(expected,
                HasSubstr("100200 10-22 15:00=" + fmt::format("{},", Meters(seed).all[0].wh / 1000.0F)));
    for (const auto& [name, text] : forms) EXPECT_TRUE(read(text) == expected) << name << ", seed " << seed;
  }
}

TEST_F(Import, MsconsReleasesMarksAndKnowsItsChannels) {
  const std::string first = "202401150000?+01";
  const std::string second = "202401150015?+01";
  const std::string text =
      mscons("LOC+172+a?+b?:c?'d'DTM+163:202301010000?+01:303'LIN+1'PIA+5+1-1?:1.29.0:SRW'" +
             quantity("220:0.5", first, second) + quantity("67:4:KWT", second, "202401150030?+01") +
             "LIN+2'PIA+5+1-1?:2.29.0:SRW'" + quantity("220:7", first, second));
  EXPECT_EQ(read(text), "a+b:c'd 01-15 00:00=0.5, a+b:c'd 01-15 00:15=1");
  EXPECT_EQ(report.files[0].estimated, 1);
  EXPECT_EQ(read(text, kFeedInSeries), "a+b:c'd 01-15 00:00=7");
  EXPECT_THAT(complaint(text.substr(0, text.find("UNZ"))), HasSubstr("cut short"));
  EXPECT_THAT(complaint(text.substr(0, text.find("LIN+2")) + text.substr(text.find("UNT"))),
              HasSubstr("should have"));
}

TEST_F(Import, IrregularMsconsIntervalsNeedAnOption) {
  std::string body = "LOC+172+a'LIN+1'PIA+5+1-1?:1.29.0:SRW'";
  const std::vector<std::string> times = {"0000", "0015", "0031", "0045", "0100", "0115"};
  for (std::size_t at = 0; at + 1 < times.size(); ++at)
    body += quantity(fmt::format("220:{}", at), "20240115" + times[at] + "?+01",
                     "20240115" + times[at + 1] + "?+01");
  EXPECT_THAT(complaint(mscons(body)), AllOf(HasSubstr("16 minutes"), HasSubstr("`irregular` renumber")));
  options.renumber_irregular = true;
  EXPECT_THAT(read(mscons(body)), HasSubstr("00:15=1, a 01-15 00:30=2, a 01-15 00:45=3"));
}

TEST_F(Import, Nem12AddsItsConsumptionChannelsAndKeepsTheirQualities) {
  const auto day = [](const char* channel, const char* unit, const char* value, const char* rest) {
    std::string text = fmt::format("200,N1,E1E2B1,1,{},,S,{},60,\n300,20240115", channel, unit);
    for (int hour = 0; hour < 24; ++hour) text += fmt::format(",{}", hour < 2 ? value : "");
    return text + rest;
  };
  const std::string text = "100,NEM12,202401160000,A,B\n" + day("B1", "kWh", "9", ",A,,,\n") +
                           day("E1", "KWH", "1", ",V,,,\n400,1,1,A,,\n400,2,24,S14,1,\n500,O,S,,\n") +
                           day("E2", "Wh", "250", ",A,,,\n") + "900\n";
  options.timezone = "Australia/Sydney";
  EXPECT_EQ(read(text), "N1 01-15 01:00=1.25, N1 01-15 02:00=1.25");
  EXPECT_EQ(read(text, [](ImportOptions& own) { own.measured_only = true; }), "N1 01-15 01:00=1.25");
  EXPECT_THAT(complaint(text.substr(0, text.size() - 4)), HasSubstr("cut short"));
  EXPECT_THAT(complaint("100,NEM13,202401160000,A,B\n900\n"), HasSubstr("Ask for NEM12"));
}

TEST_F(Import, GreenButtonRefusesDaysEntitiesAndDepth) {
  const Instant midnight = make_date(2024, 1, 15);
  EXPECT_THAT(complaint(feed(usage_point("1", "", interval_reading(midnight, 86'400, 5)))),
              HasSubstr("too coarse"));
  EXPECT_EQ(read(feed(usage_point("1", "<e:flowDirection>19</e:flowDirection>",
                                  interval_reading(midnight, 3600, 5))),
                 kFeedInSeries),
            "meters 01-15 01:00=0.005");
  EXPECT_THAT(complaint("<!DOCTYPE a [<!ENTITY b SYSTEM \"other.txt\">]><feed>&b;</feed>"),
              HasSubstr("entities"));
  std::string deep;
  for (int level = 0; level < 100'000; ++level) deep += "<a>";
  EXPECT_THAT(complaint(deep), HasSubstr("64 deep"));
  EXPECT_THAT(complaint(feed(usage_point("1", "", "")).substr(0, 300)), HasSubstr("cut short"));
}

TEST_F(Import, AWorkbookIsReadAsItShows) {
  const std::array<std::string, 4> values = {R"(<c s="4"><v>1.125</v></c>)", R"(<c t="s"><v>5</v></c>)"};
  std::string rows = R"(<row r="3"><c r="B3" t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="s"><v>3</v></c>)"
                     R"(<c t="s"><v>4</v></c></row>)";
  for (int row = 0; row < 4; ++row)
    rows += fmt::format(R"(<row r="{0}"><c r="B{0}" s="1"><v>7</v></c><c s="2"><v>45306</v></c>)"
                        R"(<c s="3"><v>{1}</v></c>{2}</row>)",
                        4 + row, row / 48.0, values[row]);
  scratch.write(
      "m.xlsx",
      zip_of(
          {{"xl/workbook.xml",
            R"(<workbook><sheets><sheet name="About" r:id="1"/><sheet name="Data" r:id="2"/></sheets></workbook>)"},
           {"xl/_rels/workbook.xml.rels",
            R"(<Relationships><Relationship Id="1" Target="a.xml"/><Relationship Id="2" Target="d.xml"/>)"
            "</Relationships>"},
           {"xl/sharedStrings.xml",
            "<sst><si><t>Read on 15.01.2024</t></si><si><t>Meter</t></si><si><t>Date</t></si>"
            "<si><t>Time</t></si><si><t>kWh</t></si><si><t>0,25</t></si></sst>"},
           {"xl/styles.xml",
            R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/>)"
            R"(<numFmt numFmtId="165" formatCode="[$-407]dd\.mm\.yyyy"/>)"
            R"(<numFmt numFmtId="166" formatCode="0.0 &quot;kWh&quot;"/></numFmts><cellXfs><xf numFmtId="0"/>)"
            R"(<xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/><xf numFmtId="166"/></cellXfs></styleSheet>)"},
           {"xl/a.xml", R"(<worksheet><row><c t="s"><v>0</v></c></row></worksheet>)"},
           {"xl/d.xml", "<worksheet>" + rows + "</worksheet>"}}));
  read_files({scratch / "m.xlsx"});
  EXPECT_EQ(listing(), "007 01-15 00:00=1.125, 007 01-15 00:30=0.25");
  EXPECT_THAT(report.passed_over, ElementsAre(HasSubstr("About")));
}

TEST_F(Import, AFolderIsReadWholeAndADamagedArchiveIsRefused) {
  create_directories(scratch / "in/more");
  scratch.write("in/more/b.csv", "time,kWh\n2024-01-15 00:00,2\n2024-01-15 01:00,3\n");
  scratch.write("in/.DS_Store", "x");
  const std::string zip = zip_of({{"a.csv", "time,kWh\n2024-01-15 00:00,1\n"}, {"__MACOSX/._a.csv", "x"}});
  scratch.write("in/z.zip", zip);
  read_files({scratch / "in"});
  EXPECT_EQ(listing(), "a 01-15 00:00=1, b 01-15 00:00=2, b 01-15 01:00=3");
  EXPECT_THAT(refusal([&] { read_files({scratch.write("cut.zip", zip.substr(0, 60))}); }),
              HasSubstr("cut.zip: the archive is damaged"));
  EXPECT_THAT(refusal([&] {
                read_files({scratch.write("big.zip", zip_of({{"a.csv", std::string(100 << 20, '\n')}}))});
              }),
              HasSubstr("300 times its size"));
}

TEST_F(Import, MsconsAddsChannelsReplacesEarlierMessagesAndLeavesOutWhatIsNoCustomer) {
  const auto hour = [](const char* code, const char* value) {
    return fmt::format("LIN+1'PIA+5+{}:SRW'{}", code,
                       quantity(fmt::format("220:{}", value), "202401150000?+01", "202401150100?+01"));
  };
  const std::string one = "LOC+172+a'" + hour("1-1?:1.29.0", "1");
  EXPECT_EQ(read(mscons(one + hour("1-2?:1.29.0", "1") + hour("1-2?:1.29.1", "1"))), "a 01-15 00:00=2");

  const std::string early = mscons("DTM+137:202401160600?+00:303'" + one);
  const std::string late = mscons("DTM+137:202401170600?+00:303'LOC+172+a'" + hour("1-1?:1.29.0", "3"));
  for (const auto& [first, second] : {std::pair(early, late), std::pair(late, early)}) {
    read_files({scratch.write("1.edi", first), scratch.write("2.edi", second)});
    EXPECT_EQ(listing(), "a 01-15 00:00=3");
    EXPECT_EQ(report.replaced, 1);
  }
  const std::filesystem::path profile =
      scratch.write("2.edi", mscons("BGM+Z06+D+9'LOC+Z04+H0'" + hour("1-1?:1.29.0", "7")));
  read_files({profile, scratch.write("1.edi", early),
              scratch.write("3.edi", mscons("RFF+Z13:13003'LOC+172+sum'" + hour("1-1?:1.29.0", "9")))});
  EXPECT_EQ(listing(), "a 01-15 00:00=1");
  read_files({profile});
  EXPECT_EQ(listing(), "H0 01-15 00:00=7");

  EXPECT_EQ(read(mscons(one + "LIN+2'PIA+5+1-1?:1.9.0:SRW'" +
                        quantity("220:700", "202401010000?+01", "202402010000?+01"))),
            "a 01-15 00:00=1");
  EXPECT_EQ(read(mscons("LOC+172+a'DTM+163:202401150000?+01:303'DTM+672:30:806'LIN+1'PIA+5+1-1?:1.29.0:SRW'"
                        "QTY+46:1'QTY+46:2'")),
            "a 01-15 00:00=1, a 01-15 00:30=2");
}

TEST_F(Import, MsconsCountsAreChecked) {
  std::string text =
      mscons("LOC+172+a'LIN+1'" + quantity("220:1:KWH", "202401150000?+01", "202401150100?+01"));
  EXPECT_THAT(complaint(std::string(text).replace(text.find("UNZ+1"), 5, "UNZ+2")), HasSubstr("UNZ counts"));
  text.replace(text.find("UNT+9"), 5, "UNT+8");
  EXPECT_THAT(complaint(text), AllOf(HasSubstr("segments"), HasSubstr("`bad_rows` skip")));
  options.skipped_rows = scratch / "skipped.csv";
  EXPECT_EQ(read(text), "a 01-15 00:00=1");
}

TEST_F(Import, Nem12KeepsTheDayOfAMeterChangeAndTheLatestUpdate) {
  options.timezone = "Australia/Brisbane";
  const auto day = [](const char* suffix, const char* serial, int morning, int afternoon,
                      const std::string& rest) {
    std::string text = fmt::format("200,N1,E1E2,1,{},N1,{},kWh,30,\n300,20240115", suffix, serial);
    for (int slot = 0; slot < 48; ++slot) text += fmt::format(",{}", slot < 24 ? morning : afternoon);
    return text + rest + "\n";
  };
  const auto whole_day = [&](const std::string& text) {
    EXPECT_THAT(read(text),
                AllOf(HasSubstr("00:00=1,"), HasSubstr("11:30=1, N1 01-15 12:00=2"), HasSubstr("23:30=2")));
  };
  const std::string old_meter = day("E1", "old", 1, 0, ",V,,,,\n400,1,24,A,,\n400,25,48,N,,");
  whole_day(old_meter + day("E2", "new", 0, 2, ",V,,,,\n400,1,24,N,,\n400,25,48,A,,"));
  whole_day(day("E1", "old", 1, 0, ",A,,,20240116010000,") + day("E1", "new", 0, 2, ",A,,,20240117010000,"));
  whole_day(day("E1", "m", 1, 2, ",A,,,20240119010000,") + day("E1", "m", 5, 5, ",S14,,,20240116010000,"));
  // Without a meter that takes over, the sum is not known.
  EXPECT_THAT(read(old_meter + day("E2", "other", 1, 1, ",A,,,,")), ::testing::EndsWith("11:30=2"));
}

TEST_F(Import, GreenButtonTakesEachEnergyOnce) {
  const Instant start = make_date(2024, 1, 14) + std::chrono::hours(23);
  const auto two = [&](int first, int second) {
    return interval_reading(start, 1800, first) +
           interval_reading(start + std::chrono::minutes(30), 1800, second);
  };
  // Further readings of the one usage point.
  const auto beside = [](const char* id, const std::string& type, const std::string& readings) {
    std::string text = usage_point(id, type, readings);
    return text.replace(text.find("<e:UsagePoint/>"), 15, "");
  };
  const std::string expected = "meters 01-15 00:00=0.5, meters 01-15 00:30=1.25";
  const std::string energy = usage_point("1", "", two(500, 1250));
  for (const std::string& other :
       {beside("2", "<e:uom>38</e:uom><e:kind>8</e:kind>", two(9, 9)),
        beside("2", "<e:uom>38</e:uom><e:dataQualifier>8</e:dataQualifier>", two(9, 9)),
        beside("2", "<e:commodity>7</e:commodity>", "<e:IntervalReading/>"),
        beside("2", "", interval_reading(start, 3600, 1750))})
    EXPECT_EQ(read(feed(other + energy)), expected) << other;
  EXPECT_EQ(read(feed(usage_point("1", "<e:tou>1</e:tou>", two(500, 0)) +
                      beside("2", "<e:tou>2</e:tou>", two(0, 1250)))),
            expected);
  EXPECT_EQ(
      read(feed(usage_point("1", "<e:accumulationBehaviour>9</e:accumulationBehaviour>", two(7000, 8250)))),
      "meters 01-15 00:30=1.25");
  EXPECT_EQ(read(feed(usage_point(
                "1", "<e:intervalLength>1800</e:intervalLength><e:defaultQuality>8</e:defaultQuality>",
                "<e:interval><e:start>1705273200</e:start></e:interval><e:IntervalReading><e:value>500</"
                "e:value></e:IntervalReading>"
                "<e:IntervalReading><e:value>1250</e:value></e:IntervalReading>"))),
            expected);
  EXPECT_EQ(report.files[0].estimated, 2);
}

}  // namespace slpforge::testing
