#include "derive/class_profiles.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "derive/class_tree.hpp"
#include "model/profile_choice.hpp"
#include "sample/disjoint_sets.hpp"

namespace slpforge {
namespace {

void copy_profile(const Model& from, int profile, Model& to) {
  Matrix<double> shapes;
  for (int type = 0; type < from.calendar.size(); ++type) shapes.append(from.shape(profile, type));
  to.add_profile(from.profiles[profile].name, shapes, from.dynamization(profile));
  if (to.weather) to.weather->coefficients.push_back(from.weather.value().coefficients[profile]);
}

Model without_profiles(Model model) {
  model.patterns.clear();
  model.dynamizations.clear();
  model.profiles.clear();
  if (model.weather) model.weather->coefficients.clear();
  return model;
}

/// A learned class is the mean of all who satisfy its rule.
std::vector<int> members_of(const std::string& name, const Classifier& classifier, const Recipe& recipe,
                            std::span<const double> annual_kwh) {
  return classifier.members_of(name, annual_kwh, recipe.classes.empty() ? INT_MAX : recipe.min_customers);
}

}  // namespace

Model compile_members(const TypedDays& days, const std::vector<std::string>& names,
                      std::span<const std::vector<int>> members) {
  const DisjointSets rounds(members, days.training().annual_kwh().size());
  std::vector<NamedGroups> groupings;
  for (std::size_t round = 0; round < rounds.sets.size(); ++round) {
    NamedGroups& own = groupings.emplace_back(NamedGroups{rounds.labels[round], {}});
    for (const std::size_t set : rounds.sets[round]) own.names.push_back(names[set]);
  }
  std::vector<Model> models;
  for (Profiles& profiles : compile_groups(days, groupings)) models.push_back(std::move(profiles.model));
  Model model = without_profiles(models[0]);
  for (const std::string& name : names) {
    const auto found =
        std::find_if(models.begin(), models.end(), [&](const Model& one) { return one.find_profile(name); });
    const Model& from = found != models.end() ? *found : models[0];
    copy_profile(from, from.find_profile(name).value_or(from.all_profile()), model);
    model.profiles.back().name = name;
  }
  copy_profile(models[0], models[0].all_profile(), model);
  return model;
}

Profiles fit_classes(TypedDays& days, const Attributes& attributes, int most) {
  const Training& training = days.training();
  const Recipe& recipe = training.recipe();
  const ClassRules rules = recipe.classes.empty() ? learn_classes(days, attributes, most) : recipe.classes;
  const Classifier classifier(rules, attributes);

  const std::vector<std::string> names = profiles_in(rules);
  Profiles result;
  for (const std::string& name : names)
    result.members.push_back(members_of(name, classifier, recipe, training.annual_kwh()));
  result.model = compile_members(days, names, result.members);
  result.model.classes = rules;
  result.profile_of = choose_profiles({result.model, {}, {}}, attributes).profile_of;
  std::replace(result.profile_of.begin(), result.profile_of.end(), result.model.all_profile(), -1);
  return result;
}

void add_classes(Profiles& profiles, const Profiles& classes) {
  Model model = without_profiles(profiles.model);
  const int all = profiles.model.all_profile();
  for (int profile = 0; profile < all; ++profile) copy_profile(profiles.model, profile, model);
  for (int profile = 0; profile < classes.model.all_profile(); ++profile)
    copy_profile(classes.model, profile, model);
  copy_profile(profiles.model, all, model);
  model.classes = classes.model.classes;
  profiles.model = std::move(model);
  profiles.members = classes.members;
}

void check_given_classes(const Recipe& recipe, const Attributes& attributes,
                         std::span<const double> annual_kwh) {
  require_attributes_of(recipe.classes, attributes);
  const Classifier classifier(recipe.classes, attributes);
  for (const std::string& name : profiles_in(recipe.classes)) {
    const auto count = std::ssize(members_of(name, classifier, recipe, annual_kwh));
    if (count >= recipe.min_customers) continue;
    refuse("Class {} has {}, and a profile needs {}. Widen its rule in `classes`, or lower `min_customers`.",
           quote(name), counted(count, "customer"), recipe.min_customers);
  }
}

}  // namespace slpforge
