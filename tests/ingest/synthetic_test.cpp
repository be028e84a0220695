#include "ingest/synthetic.hpp"

#include <algorithm>

#include "store/census.hpp"
#include "store/joined_stores.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(Synthetic, HasSeasonsSkewedSizesAndBothKindsOfGap) {
  const Scratch scratch;
  Progress silent;
  const auto census = [&](const SyntheticOptions& options) {
    write_synthetic_store(scratch / "s.h5", options, silent);
    return take_census(JoinedStores({scratch / "s.h5"}), silent);
  };
  const Census whole = census({.customers = 130, .slot_minutes = 60});
  EXPECT_EQ(whole.readings, 130 * 8760);
  std::vector<double> sizes;
  for (const CustomerCensus& customer : whole.customers) sizes.push_back(customer.kwh);
  std::sort(sizes.begin(), sizes.end());
  EXPECT_THAT(sizes[65], AllOf(::testing::Gt(2000), ::testing::Lt(7000)));
  EXPECT_GT(whole.total_kwh / 130, 1.2 * sizes[65]);

  const double winter =
      census({.customers = 130, .days = 28, .slot_minutes = 60, .first_date = make_date(2023, 1, 9)})
          .total_kwh;
  EXPECT_GT(
      winter,
      1.2 * census({.customers = 130, .days = 28, .slot_minutes = 60, .first_date = make_date(2023, 7, 3)})
                .total_kwh);

  const Census gappy = census({.customers = 130, .slot_minutes = 60, .missing_share = 0.1});
  EXPECT_NEAR(gappy.missing_share, 0.1, 0.01);
  EXPECT_GT(gappy.customers[0].gaps, 200);
  EXPECT_GT(gappy.customers[0].longest_gap, 24);
}

}  // namespace slpforge::testing
