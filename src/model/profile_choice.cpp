#include "model/profile_choice.hpp"

#include <unordered_map>

namespace slpforge {
namespace {

/// For each rule, and first for no rule.
std::vector<int> profiles_of_rules(const Model& model) {
  std::vector<int> profiles = {model.all_profile()};
  for (const ClassRule& rule : model.classes) profiles.push_back(model.find_profile(rule.profile).value());
  return profiles;
}

}  // namespace

std::vector<bool> is_class(const Model& model) {
  std::vector<bool> result(model.profiles.size(), false);
  for (const int profile : profiles_of_rules(model)) result[profile] = true;
  return result;
}

ProfileChoice choose_profiles(const AssignedModel& assigned, const Attributes& attributes,
                              const std::vector<bool>& wanted) {
  const Model& model = assigned.model;
  std::unordered_map<std::string_view, int> places;
  for (const Profile& profile : model.profiles) places.emplace(profile.name, static_cast<int>(places.size()));
  std::unordered_map<std::string_view, int> known;
  for (const CustomerEntry& entry : assigned.assignments) known[entry.customer] = places.at(entry.profile);
  const Classifier classifier(model.classes, attributes);
  const std::vector<int> of_rule = profiles_of_rules(model);
  const std::vector<bool> by_rule = is_class(model);

  ProfileChoice choice;
  for (std::size_t customer = 0; customer < attributes.customers.size(); ++customer) {
    const auto found = known.find(attributes.customers[customer]);
    const auto [rule, fell] = classifier.classify(customer);
    const bool is_known = found != known.end();
    const bool keeps = is_known && (fell || !by_rule[found->second]);
    choice.profile_of.push_back(keeps ? found->second : of_rule[rule + 1]);
    choice.is_known.push_back(is_known);
    if (is_known || (!wanted.empty() && !wanted[customer])) continue;
    ++choice.unknown;
    choice.by_rules += choice.profile_of.back() != of_rule[0] ? 1 : 0;
    choice.fallen += fell ? 1 : 0;
  }
  for (const std::string& name : attributes_in(model.classes)) {
    if (attributes.find(name) == nullptr && choice.fallen > 0) choice.absent_attributes.push_back(name);
  }
  return choice;
}

}  // namespace slpforge
