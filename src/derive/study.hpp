// What every fit of a derivation shares: the readings, who takes part, the days by their use, and the
// scorers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "derive/classes.hpp"
#include "derive/recipe.hpp"
#include "sample/population.hpp"
#include "scoring/errors.hpp"

namespace slpforge {

struct DeriveOptions {
  Recipe recipe;
  SplitOptions split;
  AnnualOptions annual;
  /// Classes that the user already has. Each gets a profile, for comparison.
  std::vector<GroupEntry> groups;
  std::string group_column = "group";
  /// Today's official table, to be scored beside ours. It has the store's clock.
  std::optional<Model> legacy;
  std::string legacy_name;
};

class Study {
 public:
  /// Refuses readings from which no profile could be published. Source, options and engine must outlive it.
  Study(const Source& source, const DeriveOptions& derive_options, const Engine& engine,
        std::size_t working_bytes);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  [[nodiscard]] const Layout& layout() const { return panel.layout(); }

  const DeriveOptions& options;
  const Panel panel;
  const Split split;
  const ReferenceYear year;
  const Population population;
  const Portfolios portfolios;
  const Scorer held_out;
  const Scorer test;
  /// The user's own.
  std::optional<Classes> classes;
  /// Those that are known before any fit. They have been passed on.
  std::vector<std::string> warnings;
};

}  // namespace slpforge
