#include "model/class_rules.hpp"

#include <algorithm>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "model/model.hpp"

namespace slpforge {
namespace {

std::string threshold_in_words(double value) {
  return std::abs(value) >= 1000.0 && value == std::floor(value) ? with_commas(value)
                                                                 : fmt::format("{:.7g}", value);
}

std::string condition_in_words(const Condition& condition) {
  constexpr std::size_t kShown = 4;
  const std::vector<std::string>& values = condition.values;
  if (values.size() > kShown)
    return fmt::format("{} or {} more", join(std::span(values).first(kShown - 1)),
                       values.size() - kShown + 1);
  if (!values.empty()) return join(values, " or ");
  if (std::isinf(condition.under)) return "from " + threshold_in_words(condition.from);
  if (std::isinf(condition.from)) return "under " + threshold_in_words(condition.under);
  return threshold_in_words(condition.from) + " to " + threshold_in_words(condition.under);
}

/// In lower case.
std::set<std::string> values_listed(const ClassRules& rules, const std::string& attribute) {
  std::set<std::string> values;
  for (const ClassRule& rule : rules) {
    for (const Condition& condition : rule.conditions) {
      if (condition.attribute != attribute) continue;
      for (const std::string& value : condition.values) values.insert(lower(value));
    }
  }
  return values;
}

}  // namespace

std::string ClassRule::in_words() const {
  std::vector<std::string> parts;
  for (const Condition& condition : conditions)
    parts.push_back(condition.attribute + " " + condition_in_words(condition));
  return parts.empty() ? "any customer" : join(parts, "; ");
}

bool is_column_of_classes(std::string_view name) {
  return fold_name(name) == "profile" || fold_name(name) == "name";
}

std::vector<std::string> attributes_in(const ClassRules& rules) {
  std::vector<std::string> names;
  for (const ClassRule& rule : rules) {
    for (const Condition& condition : rule.conditions) {
      if (std::find(names.begin(), names.end(), condition.attribute) == names.end())
        names.push_back(condition.attribute);
    }
  }
  return names;
}

std::vector<std::string> profiles_in(const ClassRules& rules) {
  std::vector<std::string> names;
  for (const ClassRule& rule : rules) {
    if (rule.profile != kAllProfile && std::find(names.begin(), names.end(), rule.profile) == names.end())
      names.push_back(rule.profile);
  }
  return names;
}

void require_attributes_of(const ClassRules& rules, const Attributes& attributes) {
  for (const std::string& name : attributes_in(rules)) {
    if (attributes.find(name) == nullptr)
      refuse("A rule in `classes` asks for {}. Pass `attributes` with that column.", quote(name));
  }
}

Classifier::Classifier(const ClassRules& rules, const Attributes& attributes) : rules_(rules) {
  for (const ClassRule& rule : rules) {
    std::vector<Test>& tests = tests_.emplace_back();
    for (const Condition& condition : rule.conditions) {
      Test& test = tests.emplace_back(Test{attributes.find(condition.attribute), {}});
      if (test.attribute == nullptr) continue;
      if (condition.values.empty() && !test.attribute->why_no_number.empty())
        refuse("{}", test.attribute->why_no_number);
      const std::set<std::string> known = values_listed(rules, condition.attribute);
      const std::set<std::string> own = values_listed({rule}, condition.attribute);
      for (std::size_t code = 0; code < test.attribute->numbers.size(); ++code) {
        const double number = test.attribute->numbers[code];
        const std::string text =
            code < test.attribute->texts.size() ? lower(test.attribute->texts[code]) : "";
        const bool is_open = own.empty() ? std::isnan(number) : !known.contains(text);
        const bool holds =
            own.empty() ? number >= condition.from && number < condition.under : own.contains(text);
        test.verdicts.push_back(is_open ? Verdict::kOpen : holds ? Verdict::kYes : Verdict::kNo);
      }
    }
  }
}

Classifier::Verdict Classifier::verdict(std::size_t customer, std::size_t rule) const {
  Verdict least = Verdict::kYes;
  for (const Test& test : tests_[rule]) {
    const int code = test.attribute != nullptr ? test.attribute->codes[customer] : -1;
    least = std::min(least, code < 0 ? Verdict::kOpen : test.verdicts[code]);
  }
  return least;
}

Classifier::Result Classifier::classify(std::size_t customer) const {
  bool fell = false;
  for (std::size_t rule = 0; rule < tests_.size(); ++rule) {
    const Verdict found = verdict(customer, rule);
    if (found == Verdict::kYes) return {static_cast<int>(rule), fell};
    fell = fell || found == Verdict::kOpen;
  }
  return {-1, fell};
}

std::vector<int> Classifier::members_of(const std::string& profile, std::span<const double> annual_kwh,
                                        int enough) const {
  std::vector<int> getting;
  std::vector<int> satisfying;
  for (int customer = 0; customer < std::ssize(annual_kwh); ++customer) {
    bool is_first = true;
    for (std::size_t rule = 0; rule < rules_.size() && annual_kwh[customer] > 0.0; ++rule) {
      if (verdict(customer, rule) != Verdict::kYes) continue;
      if (rules_[rule].profile == profile) {
        satisfying.push_back(customer);
        if (is_first) getting.push_back(customer);
        break;
      }
      is_first = false;
    }
  }
  return std::ssize(getting) >= enough ? getting : satisfying;
}

}  // namespace slpforge
