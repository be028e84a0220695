// The formats of Spain, New Zealand and Switzerland, and spreadsheets other than plain xlsx.
#include <fmt/format.h>
#include <string>

#include "base/file.hpp"
#include "tables/archive.hpp"
#include "tests/ingest/import_fixture.hpp"

namespace slpforge::testing {

TEST_F(Import, SpanishCurvesHaveEndsAndAFlagForSummer) {
  options.timezone = "Europe/Madrid";
  const std::string id = "ES0000000000000001AB";
  EXPECT_EQ(
      read(read_text(tests_file("fuzz/inputs/spanish/f5d.txt"))),
      fmt::format("{0} 10-27 00:00=0.1, {0} 10-27 01:00=0.2, {0} 10-27 02:00=0.3, {0} 10-27 02:00*=0.4", id));
  EXPECT_THAT(read(read_text(tests_file("fuzz/inputs/spanish/f5d.txt")), kFeedInSeries),
              HasSubstr("10-27 00:00=0.005"));
  EXPECT_EQ(read(read_text(tests_file("fuzz/inputs/spanish/p1d.txt")) + id +
                 ";11;2024/03/31 06:00:00;1;9;128;0;0;\n"),
            fmt::format("{0} 03-31 01:00=2.5, {0} 03-31 03:00=2.5, {0} 03-31 04:00=2.5", id));
  EXPECT_THAT(complaint(id + ";2024/01/15 01:00;0;1;\n" + id + ";2024/01/15 02:00;x;1;\n"),
              HasSubstr("line 2"));
}

TEST_F(Import, Eiep13aAddsRegistersAndChecksItsCount) {
  options.timezone = "Pacific/Auckland";
  const auto record = [](const char* clock, const char* channel, const char* from, const char* to, int kwh) {
    return fmt::format("DET,,01AB,000,{},7,{},15/01/2024 {}:01,15/01/2024 {}:00,RD,{},0\n", clock, channel,
                       from, to, kwh);
  };
  const std::string records =
      record("", "X,UN,24", "00:00", "00:30", 1) + record("", "X,CN,19", "00:00", "00:30", 2) +
      record("", "I,EG,24", "00:00", "00:30", 9) + record("NZST", "X,UN,24", "00:00", "00:30", 4);
  EXPECT_EQ(read("HDR,ICPCONS,1.1,A,B,C,20/05/2024,1,4\n" + records),
            "01AB 01-15 00:00=3, 01AB 01-15 01:00=4");
  EXPECT_THAT(complaint("HDR,ICPCONS,1.1,A,B,C,20/05/2024,1,5\n" + records), HasSubstr("but 4 follow"));
}

TEST_F(Import, SdatCountsFromItsStartAndALaterDocumentWins) {
  const std::string text = read_text(tests_file("fuzz/inputs/sdat/e66.xml"));
  EXPECT_EQ(read(text), "CH1 01-15 00:00=0.5, CH1 01-15 00:15=0.5");
  EXPECT_EQ(report.files[0].estimated, 1);
  std::string later = text;
  later.replace(later.find("01-16"), 5, "01-17").replace(later.find("0.5"), 3, "0.7");
  read_files({scratch.write("meters.csv", later), scratch.write("early.xml", text)});
  EXPECT_EQ(listing(), "CH1 01-15 00:00=0.7, CH1 01-15 00:15=0.5");
  for (int tag = 0; tag < 2; ++tag) later.replace(later.find("Consumption"), 11, "Production");
  EXPECT_EQ(read(later, kFeedInSeries), "CH1 01-15 00:00=0.7, CH1 01-15 00:15=0.5");
}

TEST_F(Import, OdsAndXlsAreReadAsTheyShow) {
  const auto ods = [](const std::string& content) {
    return zip_of({{"mimetype", ""}, {"content.xml", content}});
  };
  std::string content = read_text(tests_file("fuzz/inputs/ods/content.xml"));
  EXPECT_EQ(read(ods(content)), "meters 01-15 00:00=0.5, meters 01-15 00:30=0.5");
  EXPECT_THAT(complaint(ods(content.erase(content.rfind("o:value=\"0.5\""), 13))), HasSubstr("formula"));
  EXPECT_THAT(
      complaint(ods("<t:table><t:table-row t:number-rows-repeated=\"1000000\"><t:table-cell o:value=\"1\" "
                    "t:number-columns-repeated=\"16000\"/></t:table-row></t:table>")),
      HasSubstr("unpack"));

  // tests/ingest/make-xls wrote it.
  const std::string xls = read_text(tests_file("ingest/two_readings.xls"));
  EXPECT_EQ(read(xls), "Müller 01-15 00:00=0.5, Müller 01-15 00:30=1.25");
  EXPECT_THAT(complaint(xls.substr(0, 700)), HasSubstr("damaged"));
}

TEST_F(Import, AWorkbookMayCountFrom1904AndMustHaveItsFormulasValues) {
  const auto xlsx = [](const std::string& last) {
    return zip_of(
        {{"xl/workbook.xml",
          R"(<workbook><workbookPr date1904="1"/><sheets><sheet name="a" r:id="1"/></sheets></workbook>)"},
         {"xl/_rels/workbook.xml.rels", R"(<Relationship Id="1" Target="s.xml"/>)"},
         {"xl/s.xml", R"(<d><row><c t="str"><v>time</v></c><c t="str"><v>kWh</v></c></row>)"
                      "<row><c><v>43844</v></c><c><v>1</v></c></row><row><c><v>43844.0208333</v></c><c>" +
                          last + "</c></row></d>"}});
  };
  EXPECT_EQ(read(xlsx("<f>1+1</f><v>2</v>")), "meters 01-15 00:00=1, meters 01-15 00:30=2");
  EXPECT_EQ(layout.first_date, make_date(2024, 1, 15));
  EXPECT_THAT(complaint(xlsx("<f>1+1</f><v/>")), HasSubstr("formula"));
}

}  // namespace slpforge::testing
