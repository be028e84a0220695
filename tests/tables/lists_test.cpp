#include "tables/lists.hpp"

#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(Lists, CustomersAreReadAsASpreadsheetSavesThem) {
  const Scratch scratch;
  const auto entries =
      read_customers(scratch.write("p.csv",
                                   "Portfolio 2024;;\r\nProfile;Customer;Annual "
                                   "kWh\r\n;007;3.500,5\r\nP2;M\xFCller;1.200\r\nTotal;;4.700,5\r\n"));
  ASSERT_EQ(entries.size(), 2U);
  EXPECT_EQ(entries[0].customer, "007");
  EXPECT_EQ(entries[0].annual_kwh, 3500.5);
  EXPECT_EQ(entries[1].customer, "Müller");
  EXPECT_EQ(entries[1].annual_kwh, 1200.0);
  EXPECT_EQ(entries[1].profile, "P2");
}

TEST(Lists, CustomersAreInTheColumnThatImportWouldTake) {
  const Scratch scratch;
  EXPECT_EQ(read_customers(scratch.write("a.csv", "Name,Marktlokation,annual_kwh\nMeyer,5012,3000\n"))
                .at(0)
                .customer,
            "5012");
  const GroupEntry entry = read_groups(scratch.write("g.csv", "site,id\nnorth,7\n"), "site").at(0);
  EXPECT_EQ(entry.customer + " " + entry.group, "7 north");
}

TEST(Lists, ANoBreakSpaceOfWindows1252IsPaddingToo) {
  const Scratch scratch;
  const CustomerEntry entry =
      read_customers(scratch.write("a.csv", "customer,annual_kwh\nM\xFCller\xA0,3000\xA0\n")).at(0);
  EXPECT_EQ(entry.customer, "Müller");
  EXPECT_EQ(entry.annual_kwh, 3000.0);
}

TEST(Lists, BadCustomersNameTheirLine) {
  const Scratch scratch;
  for (const auto& [row, cause] : {std::pair{"b,-5", "no year's consumption"},
                                   {"b,", "annual_kwh is empty"},
                                   {"b,lots", "\"lots\""},
                                   {"a,7", "also at"},
                                   {"b,3500,5", "3 cells"}}) {
    EXPECT_THAT(refusal([&, row = row] {
                  read_customers(scratch.write("p.csv", std::string("customer,annual_kwh\na,1\n") + row));
                }),
                AllOf(HasSubstr("p.csv, line 3"), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal([&] { read_customers(scratch.write("p.csv", "name,size\na,1\n")); }),
              HasSubstr("customer,annual_kwh"));
}

TEST(Lists, DatesNeedNoHeaderAndASlipIsNotSkipped) {
  const Scratch scratch;
  const std::vector<Date> expected = {make_date(2013, 1, 14), make_date(2013, 2, 3)};
  for (const char* text : {"2013-01-14\n2013-02-03", "date\n14/01/2013\n03/02/2013\n",
                           "# storms\n14.01.2013;Storm\n03.02.2013;Snow\n"}) {
    EXPECT_EQ(read_dates(scratch.write("d.txt", text)), expected) << text;
  }
  EXPECT_THAT(refusal([&] { read_dates(scratch.write("d.txt", "2013-01-1x\n2013-02-03\n")); }),
              HasSubstr("line 1"));
}

TEST(Lists, UnitsMayStandInARowOrInTheCells) {
  const Scratch scratch;
  for (const char* rows : {",kWh\na,3500.5\n", ",MWh\na,3.5005\n", "a,3500.5 kWh\n", "a,3.5005 MWh\n"}) {
    const auto entries = read_customers(scratch.write("p.csv", std::string("customer,annual_kwh\n") + rows));
    ASSERT_EQ(entries.size(), 1U) << rows;
    EXPECT_NEAR(entries[0].annual_kwh, 3500.5, 1e-9) << rows;
  }
  EXPECT_THAT(refusal([&] { read_customers(scratch.write("p.csv", "customer,annual_kwh\na,3.5 kW\n")); }),
              HasSubstr("line 2"));
}

}  // namespace slpforge::testing
