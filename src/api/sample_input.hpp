// The options on attributes and weights that several commands share, and reading their files.
#pragma once

#include <string>
#include <vector>

#include "api/input_files.hpp"
#include "api/session.hpp"
#include "base/fail.hpp"
#include "model/profile_choice.hpp"
#include "sample/weights.hpp"

namespace slpforge {

/// `purpose` is the help of the option attributes.
template <class Settings>
Options sample_options(Settings& settings, const std::string& purpose) {
  return {option({"attributes", "FILE", purpose}, settings.attributes),
          option({"population", "FILE",
                  "stratum,customers[,annual_kwh]: weigh the sample by the column stratum of --attributes"},
                 settings.population),
          option({"weights", "FILE", "customer,weight: how many customers each meter stands for"},
                 settings.weights)};
}

template <class Settings>
SampleDesign design_of(const Settings& settings) {
  if (!settings.population.empty() && !settings.weights.empty())
    refuse("`population` and `weights` are both given. Keep one.");
  SampleDesign design;
  if (!settings.population.empty()) design.strata = read_strata(settings.population, style_of(settings));
  if (!settings.weights.empty()) design.weights = read_weights(settings.weights, style_of(settings));
  if (!settings.weights.empty() && design.weights.empty())
    refuse("{}: it lists no customer. Add a line for each.", settings.weights.string());
  return design;
}

/// Empty if `path` is. Refuses a file with none of the layout's customers, and adds a warning if it lacks
/// some.
Attributes attributes_in(const std::filesystem::path& path, const Layout& layout, TableStyle style,
                         std::vector<std::string>& warnings);

/// Passes on what there is to say of it, and returns it as keys of a result. `source` says where attributes
/// come from.
Json report_choice(Progress& progress, const AssignedModel& assigned, const ProfileChoice& choice,
                   std::string_view source);

/// Gives each customer of a list that has no profile the model's, and reports that.
Json fill_in_profiles(Progress& progress, const AssignedModel& assigned, const std::filesystem::path& list,
                      TableStyle style, std::vector<CustomerEntry>& customers);

}  // namespace slpforge
