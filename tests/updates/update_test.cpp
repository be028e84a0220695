#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "model/forecaster.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"
#include "updates/changes.hpp"
#include "updates/digest_source.hpp"
#include "updates/feed.hpp"
#include "updates/refit.hpp"

namespace slpforge::testing {
namespace {

MemorySource planted_days(int customers, int days,
                          const std::function<double(int, Date, int)>& kwh = planted_kwh) {
  const Layout layout = plain_layout(customers, days);
  return {layout, readings_from(layout, kwh)};
}

/// The sum over the customers of each slot of the first day.
std::vector<double> first_day_totals(const Source& source) {
  std::vector<double> totals(24, 0.0);
  std::vector<float> tiles(source.layout().block_size());
  for (int block = 0; block < source.layout().blocks(); ++block) {
    source.read_block(block, tiles);
    for (int at = 0; at < 24 * kLanes; ++at) totals[at / kLanes] += std::isnan(tiles[at]) ? 0.0 : tiles[at];
  }
  return totals;
}

std::string profile_of(const Refit& refit, const std::string& id) {
  const auto& ids = refit.layout.customers;
  const int profile =
      refit.derivation.profiles.profile_of.at(std::find(ids.begin(), ids.end(), id) - ids.begin());
  return profile < 0 ? "all" : refit.derivation.profiles.model.profiles[profile].name;
}

}  // namespace

TEST(Update, ADigestSumsToTheReadingsInEverySlot) {
  const MemorySource source = planted_days(100, 1, [](int customer, Date date, int slot) {
    return customer == 5 ? 0.0 : planted_kwh(customer, date, slot) * (customer == 7 ? -1.0 : 1.0);
  });
  UpdateState state{.options = {.prototypes = 4}};
  feed(state, source, Engine::local());
  EXPECT_LE(state.days[0].prototypes.rows(), 4U);
  EXPECT_THAT(first_day_totals(DigestSource(state, state.days)),
              Pointwise(DoubleNear(1e-3), first_day_totals(source)));
}

TEST(Update, ACorrectionOfSomeCustomersKeepsTheOthers) {
  UpdateState state;
  feed(state, planted_days(20, 2), Engine::local());
  const auto doubled = [](int customer, Date date, int slot) {
    return planted_kwh(customer, date, slot) * (customer < 2 ? 2.0 : 1.0);
  };
  const FeedReport report = feed(state, planted_days(2, 1, doubled), Engine::local());
  EXPECT_THAT(report.replaced_days, ElementsAre(make_date(2023, 1, 1)));
  EXPECT_THAT(first_day_totals(DigestSource(state, state.days)),
              Pointwise(DoubleNear(0.05), first_day_totals(planted_days(20, 1, doubled))));
  EXPECT_EQ(feed(state, planted_days(2, 1, doubled), Engine::local()).repeated_days, 1);
}

TEST(Update, NamesFollowTheirCustomersAndNewcomersWait) {
  // The first group is the largest until c30 to c59, who all belong to the third, join in March. c60 comes
  // late.
  const MemorySource source = planted_days(61, 150, [](int customer, Date date, int slot) {
    const Date joins = customer == 60   ? make_date(2023, 5, 15)
                       : customer >= 30 ? make_date(2023, 3, 1)
                                        : make_date(2023, 1, 1);
    return date < joins ? kMissing
                        : planted_kwh(customer >= 30   ? 3 * customer + 2
                                      : customer == 29 ? 300
                                                       : customer,
                                      date, slot);
  });
  UpdateState state{.options = {.day_types = 2, .profiles = 3, .min_customers = 2}};
  feed(state, *source.between(make_date(2023, 1, 1), make_date(2023, 2, 20)), Engine::local());
  const Refit before = refresh(state, Engine::local());
  feed(state, source, Engine::local());
  const Refit after = refresh(state, Engine::local());
  for (const char* id : {"c0", "c1", "c2"}) EXPECT_EQ(profile_of(after, id), profile_of(before, id));
  EXPECT_EQ(profile_of(after, "c0"), "P1");
  EXPECT_EQ(profile_of(after, "c45"), profile_of(after, "c2"));
  EXPECT_NE(profile_of(after, "c1"), profile_of(after, "c2"));
  EXPECT_EQ(profile_of(after, "c60"), "all");
  const Changes changes = changes_between(before.snapshot, after.snapshot);
  EXPECT_EQ(changes.joined, 31);
  EXPECT_EQ(changes.moved, 0);
}

TEST(Update, DaysBeforeTheHistoryAreForgotten) {
  const MemorySource source = planted_days(12, 100, [](int customer, Date date, int slot) {
    const bool early = date < make_date(2023, 3, 1);
    return customer == 11 && !early ? kMissing : slot == (early ? 4 : 20) ? 5.0 : 0.5;
  });
  UpdateState state{.options = {.history_days = 30}};
  feed(state, source, Engine::local());
  const Refit refit = refresh(state, Engine::local());
  const std::vector<double> shares =
      Forecaster(refit.derivation.profiles.model).shares(0, make_date(2023, 4, 4));
  EXPECT_NEAR(shares[20] / shares[4], 10.0, 1e-3);
  EXPECT_EQ(refit.layout.customer_count(), 11);
}

TEST(Update, AProfileWithOtherCustomersGetsANewName) {
  const Snapshot before{{}, {4, 7}, Matrix<float>(2, 1, 1.0F), {0, 0, 0, 0, 1, 1, 1, 1, 1, 1}, 9};
  Snapshot next{{}, {}, Matrix<float>(3, 1, 1.5F), {2, 2, 2, 2, 0, 0, 0, 0, 1, 1}};
  hand_down_numbers(&before, next);
  EXPECT_THAT(next.numbers, ElementsAre(7, 10, 4));
  const Changes changes = changes_between(before, next);
  EXPECT_EQ(changes.moved, 2);
  EXPECT_EQ(changes.profiles[0].shape_change, 0.5);
}

}  // namespace slpforge::testing
