#include <vector>

#include "derive/day_types.hpp"
#include "derive/recipe.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(ThesisDayTypes, TakeTheDistanceOfTheExperimentAndTheirOwnFuzzifier) {
  Recipe recipe = Recipe::preset(RecipeName::kBock);
  recipe.metrics = {Metric::kExponential};
  recipe.inits = {Init::kRandom};
  recipe.day_types = {2};
  recipe.day_type_fuzzifier = 1.5;
  const FuzzyOptions options = list_cells(recipe)[0].day_type_options(recipe);
  EXPECT_EQ(options.distance.metric, Metric::kExponential);
  EXPECT_EQ(options.init, Init::kKMeansPlusPlus) << "The thesis varies only the start of the patterns.";
  EXPECT_EQ(options.fuzzifier, 1.5);

  const Layout layout = plain_layout(1, 365);
  MeanDays days;
  for (Date date = layout.first_date; date <= layout.last_date(); date += Days(1)) {
    days.dates.push_back(date);
    days.curves.append(is_planted_workday(date) ? std::vector{1.5F, 0.5F} : std::vector{0.5F, 1.5F});
    days.weights.push_back(1.0);
  }
  const Calendar calendar = learn_calendar(days, layout.clock, options);
  const auto type = [&](int month, int day) {
    return calendar.type_of(make_date(2024, month, day), layout.clock.holidays);
  };
  EXPECT_EQ(type(2, 6), type(8, 7));
  EXPECT_EQ(type(2, 10), type(8, 11));
  EXPECT_NE(type(2, 6), type(2, 10));
}

}  // namespace slpforge::testing
