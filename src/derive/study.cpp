#include "derive/study.hpp"

#include "derive/warnings.hpp"

namespace slpforge {

Study::Study(const Source& source, const DeriveOptions& derive_options, const Engine& engine,
             std::size_t working_bytes)
    : options(derive_options),
      panel(source, engine, working_bytes),
      split(split_days(panel, options.split)),
      year(layout().clock, busiest_year(layout(), split.training)),
      population(find_population(panel, split, options.annual, options.recipe.seasonal_part_years, year)),
      portfolios(draw_portfolios(layout(), population.training_kwh, options.recipe.portfolio_size,
                                 options.recipe.clustering.seed)),
      held_out(panel, population.training_kwh, split.held_out, portfolios, population.part_years),
      test(panel, population.test_kwh, split.test, portfolios, population.part_years) {
  const Recipe& recipe = options.recipe;
  if (population.included < recipe.min_customers) {
    refuse(
        "Only {} can be used, and a profile needs {}. Pass `min_customers` {} if the result need not be "
        "published.",
        counted(population.included, "customer"), recipe.min_customers, population.included);
  }
  warnings = data_warnings(layout(), split, population, list_cells(recipe).size());
  if (!options.groups.empty()) {
    classes = match_classes(layout(), population, options.groups, recipe.min_customers);
    warnings.insert(warnings.end(), classes->warnings.begin(), classes->warnings.end());
  }
  for (const std::string& warning : warnings) engine.progress.warn(warning);
}

}  // namespace slpforge
