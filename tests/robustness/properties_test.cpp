// What must hold for any readings. Each seed draws a size, a clock, a recipe, gaps and ids.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "base/output.hpp"
#include "base/random.hpp"
#include "derive/derived_folder.hpp"
#include "derive/summary.hpp"
#include "ingest/import.hpp"
#include "ingest/readings_file.hpp"
#include "model/forecaster.hpp"
#include "store/joined_stores.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

class Property : public ::testing::TestWithParam<int> {
 protected:
  template <class T>
  T one_of(std::initializer_list<T> values) {
    return values.begin()[random.below(values.size())];
  }

  void SetUp() override {
    layout = plain_layout(6 + static_cast<int>(random.below(80)), 20 + static_cast<int>(random.below(400)),
                          make_date(2023, 1, 1) + Days(random.below(730)), one_of({24, 48}));
    layout.clock.timezone = one_of({"UTC", "Europe/Berlin", "Australia/Sydney", "America/Santiago"});
    layout.find_repeat_dates();
    for (std::string& id : layout.customers)
      id = one_of({"", "=", "'", "'+", "#", "00", "\"", "a,b;", "Müller ", "<b>", "two\nlines"}) + id;
    layout.customers.back() = "Total";

    const double missing = one_of({0.0, 0.02, 0.3});
    kwh = readings_from(layout, [&](int customer, Date date, int slot) {
      return random.uniform() < missing ? kMissing
                                        : planted_kwh(customer, date, slot * 24 / layout.clock.slots) - 0.1;
    });
    options = one_cell(2, 3, static_cast<RecipeName>(GetParam() % 3));
    options.recipe.clustering.seed = GetParam();
  }

  Derivation derive_scaled(float factor) {
    std::vector<float> scaled = kwh;
    for (float& value : scaled) value *= factor;
    return derive_here(MemorySource(layout, scaled), options);
  }

  /// A customer's share of its year in each real interval of the reference year.
  static std::vector<double> year_of_shares(const Model& model, int profile) {
    std::vector<double> year;
    const TimeZone zone(model.clock.timezone);
    for (Date date = make_date(model.reference_year, 1, 1); year_of(date) == model.reference_year;
         date += Days(1)) {
      const std::vector<double> shares = Forecaster(model).shares(profile, date);
      for (const Interval& interval : zone.intervals(date, model.clock.slots))
        year.push_back(shares[interval.slot]);
    }
    return year;
  }

  /// The share of the year's energy that lies elsewhere in the one than in the other.
  static double energy_apart(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus<>(),
                              [](double x, double y) { return std::abs(x - y); });
  }

  Random random{static_cast<std::uint64_t>(GetParam()), Purpose::kSynthetic};
  Layout layout;
  std::vector<float> kwh;
  DeriveOptions options;
};

TEST_P(Property, ScalingAllReadingsLeavesTheProfiles) {
  const Profiles plain = derive_scaled(1.0F).profiles;
  const Profiles scaled = derive_scaled(one_of({1e-3F, 0.37F, 1000.0F, 1e6F})).profiles;
  ASSERT_EQ(scaled.profile_of, plain.profile_of);
  // Not the classes, whose bounds are round numbers of kWh.
  for (int profile = 0; profile < plain.first_class(); ++profile)
    EXPECT_LT(energy_apart(year_of_shares(scaled.model, profile), year_of_shares(plain.model, profile)),
              1e-4);
  EXPECT_LT(energy_apart(year_of_shares(scaled.model, scaled.model.all_profile()),
                         year_of_shares(plain.model, plain.model.all_profile())),
            1e-4);
}

TEST_P(Property, AModelReadsBackAndEachProfileSumsToAMillion) {
  const Scratch scratch;
  const Derivation result = derive_scaled(1.0F);
  write_derivation(scratch / "model", layout, options.recipe, result,
                   summarise(result, layout, options, {}, "cpu"));
  const AssignedModel read = read_model(scratch / "model").assigned;

  const Model& model = result.profiles.model;
  ASSERT_EQ(read.model.profiles.size(), model.profiles.size());
  for (int profile = 0; profile < std::ssize(model.profiles); ++profile) {
    const std::vector<double> year = year_of_shares(read.model, profile);
    if (options.recipe.assignment == Assignment::kVote && profile != model.all_profile()) {
      EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("plain vote are not scaled")));
    } else {
      EXPECT_NEAR(kProfileKwh * std::accumulate(year.begin(), year.end(), 0.0), 1'000'000.0, 0.01);
    }
    EXPECT_LT(energy_apart(year, year_of_shares(model, profile)), 1e-8);
  }
  ASSERT_EQ(read.assignments.size(), layout.customers.size());
  for (std::size_t customer = 0; customer < layout.customers.size(); ++customer) {
    EXPECT_EQ(read.assignments[customer].customer, layout.customers[customer]);
    EXPECT_EQ(read.assignments[customer].profile, model.profiles[result.profiles.profile_of[customer]].name);
  }
}

TEST_P(Property, ReadingsComeBackFromATableAndAStore) {
  // A wide table's column of this name is the sum of the others, and a table has five digits.
  layout.customers.back() = "last";
  for (float& value : kwh) value = std::round(value * 16.0F) / 16.0F;
  const Scratch scratch;
  const MemorySource source(layout, kwh);
  write_readings(scratch / "m.csv", source);
  const Output output({scratch / "s.h5"});
  Progress silent;
  import_files({scratch / "m.csv"}, {.timezone = layout.clock.timezone}, output.draft(), silent);

  const StoreReader store(output.draft());
  const std::vector<std::string>& ids = store.layout().customers;
  ASSERT_THAT(ids, ::testing::UnorderedElementsAreArray(layout.customers));
  ASSERT_EQ(store.layout().layers(), layout.layers());
  std::vector<float> read(kwh.size());
  store.read(store.layout(), 0, layout.customer_count(), read);
  const std::size_t slots = layout.clock.slots;
  for (std::size_t customer = 0; customer < ids.size(); ++customer) {
    const std::size_t place = std::find(ids.begin(), ids.end(), layout.customers[customer]) - ids.begin();
    for (std::size_t first = 0; first < kwh.size(); first += ids.size() * slots) {
      ASSERT_TRUE(std::equal(&kwh[first + customer * slots], &kwh[first + customer * slots] + slots,
                             &read[first + place * slots],
                             [](float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); }));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seed, Property, ::testing::Range(1, 10));

}  // namespace
}  // namespace slpforge::testing
