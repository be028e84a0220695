#include "model/classes_file.hpp"

#include <algorithm>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// A bound that was read from > or <= lies one step above its number, and is written as it was.
std::string bound_text(double bound, std::string_view sign, std::string_view sign_if_above) {
  const std::string plain = fmt::format("{}", bound);
  const std::string below = fmt::format("{}", std::nextafter(bound, -INFINITY));
  return below.size() + 5 < plain.size() ? fmt::format("{} {}", sign_if_above, below)
                                         : fmt::format("{} {}", sign, plain);
}

std::string condition_cell(const Condition& condition) {
  std::vector<std::string> parts;
  for (const std::string& value : condition.values) {
    std::string& part = parts.emplace_back();
    for (const char c : value) {
      if (c == '|' || c == '\\' || (part.empty() && (c == '<' || c == '>'))) part += '\\';
      part += c;
    }
  }
  if (!parts.empty()) return join(parts, " | ");
  if (!std::isinf(condition.from)) parts.push_back(bound_text(condition.from, ">=", ">"));
  if (!std::isinf(condition.under)) parts.push_back(bound_text(condition.under, "<", "<="));
  return join(parts, " and ");
}

void parse_bounds(std::string_view cell, const std::string& place, Condition& condition) {
  for (std::string_view rest = cell; !rest.empty();) {
    const bool is_lower = rest[0] == '>';
    const bool includes = rest.size() > 1 && rest[1] == '=';
    rest.remove_prefix(includes ? 2 : 1);
    const std::size_t end = std::min(rest.find_first_of("<>"), rest.size());
    std::string_view digits = trim(rest.substr(0, end));
    if (digits.ends_with("and")) digits = trim(digits.substr(0, digits.size() - 3));
    // A comma before three digits could be either mark.
    const bool is_open = digits.size() > 4 && digits[digits.size() - 4] == ',' && !digits.starts_with('0');
    const std::optional<double> number = is_open ? std::nullopt : parse_with_either_mark(digits);
    if (!number)
      refuse("{}: {} is no condition. Write it as in >= 2500 and < 4000, without thousands marks.", place,
             quote(cell));
    (is_lower ? condition.from : condition.under) =
        is_lower == includes ? *number : std::nextafter(*number, INFINITY);
    rest.remove_prefix(end);
  }
  if (condition.from >= condition.under) refuse("{}: no number is {}. Correct it.", place, quote(cell));
}

Condition parse_condition(const std::string& attribute, std::string_view cell, const std::string& place) {
  Condition condition{attribute};
  if (cell[0] == '<' || cell[0] == '>') {
    parse_bounds(cell, place, condition);
    return condition;
  }
  if (attribute_key(attribute) == attribute_key(kAnnualAttribute))
    refuse("{}: {} is no range of annual_kwh. Write it as in >= 2500 and < 4000.", place, quote(cell));
  condition.values.emplace_back();
  for (std::size_t at = 0; at < cell.size(); ++at) {
    if (cell[at] == '|') {
      condition.values.emplace_back();
      continue;
    }
    if (cell[at] == '\\' && at + 1 < cell.size()) ++at;
    condition.values.back() += cell[at];
  }
  for (std::string& value : condition.values) value = std::string(trim(value));
  return condition;
}

}  // namespace

void write_classes(const std::filesystem::path& path, const ClassRules& rules) {
  const std::vector<std::string> names = attributes_in(rules);
  CsvWriter file(path);
  file.text("profile").text("name");
  for (const std::string& name : names) file.text(name);
  file.end_row();
  for (const ClassRule& rule : rules) {
    file.text(rule.profile).text(rule.in_words());
    for (const std::string& name : names) {
      const auto found = std::find_if(rule.conditions.begin(), rule.conditions.end(),
                                      [&](const Condition& one) { return one.attribute == name; });
      file.text(found == rule.conditions.end() ? "" : condition_cell(*found));
    }
    file.end_row();
  }
  file.finish();
}

ClassRules read_classes(const std::filesystem::path& path) {
  enum { kProfile, kName, kFirstAttribute };
  Table table(path, {{{"profile"}}, {{"name"}, Column::Kind::kText, false}});
  const std::vector<std::string> names = table.take_other_columns();
  ClassRules rules;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    ClassRule& rule = rules.emplace_back(ClassRule{table.required_text(row, kProfile), {}});
    for (std::size_t other = 0; other < names.size(); ++other) {
      const std::string cell = table.text(row, kFirstAttribute + other);
      if (cell.empty()) continue;
      if (names[other].empty())
        refuse("{}: {} has no attribute's name above it. Add one.", table.place(row), quote(cell));
      rule.conditions.push_back(parse_condition(names[other], cell, table.place(row)));
    }
  }
  return rules;
}

ContentChecksum checksum_of_classes(const ClassRules& rules) {
  ContentChecksum checksum;
  for (std::size_t place = 0; place < rules.size(); ++place) {
    checksum.add(fmt::format("{}\t{}", place, rules[place].profile));
    for (const Condition& condition : rules[place].conditions)
      checksum.add(fmt::format("{}\t{}\t{}", place, condition.attribute, condition_cell(condition)));
  }
  return checksum;
}

}  // namespace slpforge
