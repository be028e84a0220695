#include "scoring/worth.hpp"

#include <string>

#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

/// One day of hours with 10 kWh each. The forecast is 2 too high at 0 h, and 4 too low at 1 h.
Loads loads_with_two_errors() {
  Loads loads{1,    {make_date(2024, 1, 1)}, {0}, Matrix<double>(1, 24, 10.0), Matrix<double>(1, 24, 10.0),
              {6.0}};
  loads.expected_kwh(0, 0) = 12.0;
  loads.expected_kwh(0, 1) = 6.0;
  return loads;
}

ErrorCost cost_by_file(const std::string& text) {
  const Scratch scratch;
  return cost_of_error(loads_with_two_errors(),
                       read_prices(scratch.write("prices.csv", text), "Europe/Berlin", {}), "Europe/Berlin");
}

}  // namespace

TEST(Worth, AnErrorCostsTheSameInBothDirections) {
  EXPECT_DOUBLE_EQ(cost_of_error(loads_with_two_errors(), {80.0}, "UTC").per_mwh, 6.0 * 80.0 / 240.0);
}

TEST(Worth, EachIntervalHasItsOwnPrice) {
  // The hour from 0 h on Berlin's clock has a mean of 150, and the next one of 50.
  const ErrorCost cost = cost_by_file(
      "time,price "
      "(EUR/"
      "MWh)\n2023-12-31T23:00Z,100\n2023-12-31T23:30Z,200\n2024-01-01T00:00Z,-50\n2024-01-01T00:30Z,50\n");
  EXPECT_DOUBLE_EQ(cost.per_mwh, (2.0 * 150.0 + 4.0 * 50.0) / 240.0);
  EXPECT_DOUBLE_EQ(cost.priced_share, 2.0 / 24.0);
}

TEST(Worth, PricesOfAnotherYearCountByTheirMeanInTheirUnit) {
  const ErrorCost cost = cost_by_file("Zeit;Preis ct/kWh\n13.05.2020 10:00;7,5\n13.05.2020 11:00;8,5\n");
  EXPECT_DOUBLE_EQ(cost.per_mwh, 6.0 * 80.0 / 240.0);
  EXPECT_EQ(cost.priced_share, 0.0);
}

}  // namespace slpforge::testing
