// Planted faults are found, and sound meters are left alone.
#include "sample/screening.hpp"

#include <functional>
#include <map>
#include <numeric>

#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

const Date kFaultDay = make_date(2023, 7, 3);

/// The first of these customers are spoilt, each in its own way.
double spoilt_kwh(int customer, Date date, int slot) {
  const double sound = planted_kwh(customer, date, slot);
  const double late = planted_kwh(customer, date, (slot + 23) % 24);
  const bool is_after = date >= kFaultDay;
  switch (customer) {
    case 0:
      return is_after && date < kFaultDay + Days(10) ? 0.75 : sound;
    case 1:
      return is_after ? 1000.0 * sound : sound;
    case 2:
      return 1000.0 * sound;
    case 3:
      return is_after ? late : sound;
    case 4:
      return late;
    case 5:
      return is_after ? 0.0 : sound;
    case 6:
      return is_after ? sound / 1000.0 : sound;
    default:
      return sound;
  }
}

std::vector<std::string> findings_in(const std::function<double(int, Date, int)>& kwh) {
  const Layout layout = plain_layout(120, 365);
  const MemorySource source(layout, readings_from(layout, kwh));
  const Engine engine = Engine::local();
  std::vector<int> days(layout.days);
  std::iota(days.begin(), days.end(), 0);
  std::vector<std::string> lines;
  for (const Fault& fault : screen(Panel(source, engine), days))
    lines.push_back(std::to_string(fault.customer) + " " + fault.in_words(layout));
  return lines;
}

TEST(Screening, FindsEachPlantedFaultWithItsDates) {
  using ::testing::MatchesRegex;
  EXPECT_THAT(
      findings_in(spoilt_kwh),
      ElementsAre(
          "0 stuck at 0.75 kWh from 2023-07-03 to 2023-07-12",
          MatchesRegex("1 a step in level: (9..|1,0..) times higher.* from 2023-07-03 to 2023-12-31"),
          MatchesRegex("2 its level is 1,... times higher.*"),
          MatchesRegex(
              "3 its clock changed: the load comes 1 hour later.* from 2023-0(6-2.|7-0.|7-10) to 2023-12-31"),
          MatchesRegex("4 its clock seems off: the load comes 1 hour later.*"),
          "5 reads zero from 2023-07-03 to 2023-12-31",
          MatchesRegex("6 a step in level: (9..|1,0..) times lower.* from 2023-07-03 to 2023-12-31")));
}

TEST(Screening, EmptyHousesAndHeatersThatAreOffAreNoFaults) {
  EXPECT_THAT(findings_in([](int customer, Date date, int slot) {
                const bool is_summer = month_of(date) >= 6 && month_of(date) <= 8;
                if (customer == 0 && month_of(date) == 8) return 0.002;
                if (customer == 1 && month_of(date) == 8) return 0.0;
                if (customer == 2) return is_summer || slot > 6 ? 0.0 : 3.0;
                if (customer == 3) return slot % 2 == 0 ? 0.001 : 0.0;
                return planted_kwh(customer, date, slot);
              }),
              ElementsAre());
}

TEST(Screening, ADayThatMostMetersMissIsFoundOnce) {
  EXPECT_THAT(findings_in([](int customer, Date date, int slot) {
                return date == kFaultDay && customer > 20 ? 0.0 : planted_kwh(customer, date, slot);
              }),
              ElementsAre("-1 most meters read zero on 2023-07-03"));
}

TEST(Screening, SpoiltMetersLeaveTheSoundOnesTheirProfile) {
  const Layout layout = plain_layout(140, 365);
  const auto error = [&](const std::function<double(int, Date, int)>& kwh, bool screens) {
    DeriveOptions options = one_cell(2, 1);
    options.sample.screens = screens;
    for (int customer = 80; customer < 140; ++customer)
      options.sample.test_customers.push_back(layout.customers[customer]);
    // By the planted groups, so that it does not matter how many of each are left.
    options.recipe.by_classes = true;
    options.sample.attributes = {"", layout.customers, {{"group", {"0", "1", "2"}, {0.0, 1.0, 2.0}}}};
    for (int customer = 0; customer < 140; ++customer)
      options.sample.attributes.columns[0].codes.push_back(customer % 3);
    for (const char* group : {"0", "1", "2"})
      options.recipe.classes.push_back({group, {{.attribute = "group", .values = {group}}}});
    return derive_here(MemorySource(layout, readings_from(layout, kwh)), options)
        .unseen.value()
        .standing.score->error(ErrorKind::kCustomer);
  };
  const double sound = error(planted_kwh, true);
  EXPECT_LT(error(spoilt_kwh, true), 1.03 * sound);
  EXPECT_GT(error(spoilt_kwh, false), 1.1 * sound);
}

}  // namespace
}  // namespace slpforge::testing
