#include "derive/class_profiles.hpp"

#include <algorithm>
#include <climits>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "derive/class_tree.hpp"
#include "model/profile_choice.hpp"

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

Profiles fit_classes(TypedDays& days, const Attributes& attributes, int most) {
  const Training& training = days.training();
  const Recipe& recipe = training.recipe();
  const ClassRules rules = recipe.classes.empty() ? learn_classes(days, attributes, most) : recipe.classes;
  const Classifier classifier(rules, attributes);

  // Classes can overlap. Those that do not are summed in one pass over the readings.
  struct Pass {
    std::vector<int> labels;
    std::vector<std::string> names;
    Model model = {};
  };
  const Pass empty{std::vector(training.annual_kwh().size(), -1), {}};
  std::vector<Pass> passes = {empty};
  const std::vector<std::string> names = profiles_in(rules);
  Profiles result;
  for (const std::string& name : names) {
    const std::vector<int>& members =
        result.members.emplace_back(members_of(name, classifier, recipe, training.annual_kwh()));
    auto pass = std::find_if(passes.begin(), passes.end(), [&](const Pass& one) {
      return std::all_of(members.begin(), members.end(),
                         [&](int customer) { return one.labels[customer] < 0; });
    });
    if (pass == passes.end()) pass = passes.insert(pass, empty);
    for (const int customer : members) pass->labels[customer] = static_cast<int>(pass->names.size());
    pass->names.push_back(name);
  }
  for (Pass& pass : passes) pass.model = compile_groups(days, pass.labels, pass.names).model;

  result.model = without_profiles(passes[0].model);
  for (const std::string& name : names) {
    for (const Pass& pass : passes) {
      if (const std::optional<int> profile = pass.model.find_profile(name))
        copy_profile(pass.model, *profile, result.model);
    }
  }
  copy_profile(passes[0].model, passes[0].model.all_profile(), result.model);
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
