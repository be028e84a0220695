#include "derive/unseen.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "derive/class_profiles.hpp"
#include "derive/class_tree.hpp"
#include "model/profile_choice.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

constexpr int kLeastToHoldOutOf = 20;

std::optional<Unseen> score_customers(const Study& study, const std::vector<bool>& customers,
                                      const std::vector<int>& layers, const Model& model,
                                      const Model& baseline) {
  Unseen unseen;
  const Scorer scorer = study.scorer_of(customers, layers, unseen.portfolios);
  const ProfileChoice choice = choose_profiles({model, {}, {}}, study.sample.attributes, customers);
  unseen.standing = Standing::of(scorer, model, choice.profile_of, &baseline);
  unseen.customers = choice.unknown;
  unseen.fallen = choice.fallen;
  if (!unseen.standing.score) return std::nullopt;
  if (study.options.legacy) unseen.legacy_score = scorer.score(*study.options.legacy);
  unseen.worth = study.worth_of(scorer, model, choice.profile_of, baseline);
  return unseen;
}

/// One of each four that are next in size, so that both parts have their share of the large ones.
std::vector<bool> draw_a_quarter(std::span<const double> annual_kwh, std::uint64_t seed) {
  std::vector<int> order;
  for (int customer = 0; customer < std::ssize(annual_kwh); ++customer) {
    if (annual_kwh[customer] > 0.0) order.push_back(customer);
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return annual_kwh[a] > annual_kwh[b]; });
  Random random(seed, Purpose::kUnseen);
  std::vector<bool> drawn(annual_kwh.size(), false);
  for (std::size_t first = 0; first + 4 <= order.size(); first += 4)
    drawn[order[first + random.below(4)]] = true;
  return drawn;
}

}  // namespace

Attributes class_attributes(const Study& study) {
  Attributes attributes = study.sample.attributes;
  // Without attributes of the user's, there is what a meter shows that is read once a year.
  if (!study.options.recipe.by_classes) {
    std::vector<std::string> known = {std::string(kAnnualAttribute)};
    for (const std::string& name : study.layout().registers()) known.push_back(name + "_share");
    std::erase_if(attributes.columns, [&](const Attribute& one) {
      return std::find(known.begin(), known.end(), one.name) == known.end();
    });
  }
  return attributes;
}

std::optional<Unseen> score_unseen(const Study& study, const Cell& cell, const Model& model,
                                   const Model& baseline) {
  const Split& split = study.split;
  if (!study.options.sample.test_customers.empty()) {
    std::optional<Unseen> unseen = score_customers(
        study, study.sample.set_aside, split.test.empty() ? split.training : split.test, model, baseline);
    if (!unseen)
      refuse("No customer of `test_customers` consumes anything on the days that are scored. List others.");
    unseen->are_test_customers = true;
    return unseen;
  }
  const Recipe& recipe = study.options.recipe;
  const std::vector<int>& scored = split.test.empty() ? split.held_out : split.test;
  if (!recipe.can_have_classes() || scored.empty() || study.population.included < kLeastToHoldOutOf)
    return std::nullopt;
  const std::vector<bool> held =
      draw_a_quarter(latest_of_all(study.population.training_kwh, study.layout()), recipe.clustering.seed);
  const CustomerYears annual_kwh = without(study.population.training_kwh, held);
  const std::vector<int>& fitted = split.test.empty() ? split.fitting : split.training;
  Training training(study.panel, annual_kwh, fitted, recipe, study.year, study.weather);
  TypedDays days(training, training.calendar_for(cell));
  return score_customers(
      study, held, scored,
      fit_classes(days, class_attributes(study), recipe.by_classes ? cell.profiles : kMostClasses).model,
      training.baseline());
}

}  // namespace slpforge
