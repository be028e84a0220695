#include "tests/kernels/backend_suite.hpp"
#include "tests/support/planted.hpp"

namespace slpforge::kernels::testing {

TEST_P(WholeDerive, FindsThePlantedGroupsWithTheErrorsOfTheReference) {
  using namespace slpforge::testing;
  const Layout layout = plain_layout(30, 9, make_date(2023, 3, 2));
  const MemorySource source(
      layout, readings_from(layout, [](int customer, Date date, int slot) {
        return (customer + slot + day_of_month(date)) % 31 == 0 ? kGap : planted_kwh(customer, date, slot);
      }));
  DeriveOptions options = one_cell(2, 3);
  options.recipe.starts_from_patterns = true;
  options.recipe.fuzzifiers = {1.2};
  options.recipe.clustering.restarts = 2;
  options.recipe.clustering.max_iterations = 2;
  options.split.test_from = make_date(2023, 3, 9);
  const auto derive_on = [&](Backend& on) {
    const Engine local = Engine::local();
    return derive(source, options, {on, local.ranks, local.progress}).value();
  };
  const Derivation ours = derive_on(backend());
  const Derivation theirs = derive_on(*make_reference_backend());

  const std::vector<int>& labels = ours.profiles.profile_of;
  for (std::size_t customer = 0; customer < labels.size(); ++customer)
    EXPECT_EQ(labels[customer], labels[customer % 3]);
  EXPECT_EQ(labels[0] + labels[1] + labels[2], 0 + 1 + 2);
  EXPECT_EQ(labels, theirs.profiles.profile_of);
  for (const ErrorKind kind : kErrorKinds)
    EXPECT_NEAR(ours.score->error(kind), theirs.score->error(kind), 1e-6);
  EXPECT_NEAR(*ours.diagnostics.indices[Index::kUniqueness], *theirs.diagnostics.indices[Index::kUniqueness],
              1e-4);
}

}  // namespace slpforge::kernels::testing
