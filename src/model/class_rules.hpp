// The rules that give a customer a profile from its attributes.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "tables/attributes.hpp"

namespace slpforge {

/// A range of numbers or, if there are `values`, a list of texts.
struct Condition {
  std::string attribute;
  double from = -INFINITY;
  double under = INFINITY;
  std::vector<std::string> values = {};
};

/// A customer must meet all conditions, of which an attribute has one at most.
struct ClassRule {
  std::string profile;
  std::vector<Condition> conditions;

  /// Such as "night_share from 0.3, annual_kwh under 2,500".
  [[nodiscard]] std::string in_words() const;
};

/// The first that matches wins. A customer that matches none gets the profile of all.
using ClassRules = std::vector<ClassRule>;

/// Whether classes.csv has a column of this name anyway, so that no attribute can have it.
bool is_column_of_classes(std::string_view name);

/// Those that the rules use, in the order of their first use.
std::vector<std::string> attributes_in(const ClassRules& rules);

/// Those that the rules give, in order, but for the profile of all.
std::vector<std::string> profiles_in(const ClassRules& rules);

/// Refuses rules from the option `classes` that ask for an attribute that is not there.
void require_attributes_of(const ClassRules& rules, const Attributes& attributes);

/// Applies rules to the customers of some attributes.
class Classifier {
 public:
  struct Result {
    /// -1 for none.
    int rule = -1;
    /// Whether a missing or unknown value kept it from an earlier rule.
    bool fell = false;
  };

  /// Both must outlive it. Refuses text in a column that a rule compares with a number.
  Classifier(const ClassRules& rules, const Attributes& attributes);

  [[nodiscard]] Result classify(std::size_t customer) const;
  /// The customers with a consumption who get a profile or, if those are under `enough`, all who satisfy one
  /// of its rules. So a rule for "all the rest" has the rest, and a class above others has theirs.
  [[nodiscard]] std::vector<int> members_of(const std::string& profile, std::span<const double> annual_kwh,
                                            int enough) const;

 private:
  enum class Verdict { kNo, kOpen, kYes };
  struct Test {
    const Attribute* attribute = nullptr;
    /// For each of its distinct values.
    std::vector<Verdict> verdicts;
  };

  [[nodiscard]] Verdict verdict(std::size_t customer, std::size_t rule) const;

  const ClassRules& rules_;
  std::vector<std::vector<Test>> tests_;
};

}  // namespace slpforge
