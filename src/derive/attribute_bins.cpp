#include "derive/attribute_bins.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "model/class_rules.hpp"
#include "sample/weights.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kNumberBins = 32;
constexpr std::size_t kMostTexts = 64;
/// A value of fewer customers would give them away.
constexpr int kLeastOfAText = 3;

/// A postcode or a trade code such as 01067 is no amount.
bool holds_amounts(const Attribute& attribute) {
  return attribute.why_no_number.empty() &&
         std::none_of(attribute.texts.begin(), attribute.texts.end(), [](const std::string& text) {
           return text.size() > 1 && text[0] == '0' && parse_integer(text);
         });
}

std::vector<double> round_cuts(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const double middle = values[values.size() * 9 / 10] - values[values.size() / 10];
  const double spread = middle > 0.0 ? middle : values.back() - values.front();
  if (spread <= 0.0) return {};
  const double step = std::pow(10.0, std::floor(std::log10(spread / 15.0)));
  std::set<double> candidates(values.begin(), values.end());
  if (candidates.size() > kNumberBins) {
    candidates.clear();
    for (std::size_t bin = 1; bin < kNumberBins; ++bin)
      candidates.insert(values[bin * values.size() / kNumberBins]);
    // A small class at either end, such as storage heating, can matter most.
    for (const std::size_t in_tail : {values.size() / 100, values.size() / 64, values.size() / 45})
      candidates.insert({values[in_tail], values[values.size() - 1 - in_tail]});
  }
  std::set<double> cuts;
  for (const double value : candidates) {
    // By way of text, so that it is the very number that classes.csv shows.
    const double cut =
        parse_double(fmt::format("{:.12g}", std::floor(value / step + 1e-6) * step)).value_or(0.0);
    if (cut > values.front()) cuts.insert(cut);
  }
  return {cuts.begin(), cuts.end()};
}

BinnedAttribute bin_amounts(const Attribute& attribute, std::span<const double> weights) {
  std::vector<double> values;
  for (std::size_t customer = 0; customer < weights.size(); ++customer) {
    if (weights[customer] > 0.0 && !std::isnan(attribute.number_of(customer)))
      values.push_back(attribute.number_of(customer));
  }
  BinnedAttribute binned{attribute.name, values.empty() ? values : round_cuts(values), {}, {}};
  for (std::size_t customer = 0; customer < weights.size(); ++customer) {
    const double value = attribute.number_of(customer);
    binned.bin_of.push_back(
        std::isnan(value) ? -1
                          : static_cast<int>(std::upper_bound(binned.cuts.begin(), binned.cuts.end(), value) -
                                             binned.cuts.begin()));
  }
  return binned;
}

BinnedAttribute bin_texts(const Attribute& attribute, std::span<const double> weights) {
  std::vector<int> counts(attribute.texts.size(), 0);
  for (std::size_t customer = 0; customer < weights.size(); ++customer) {
    if (weights[customer] > 0.0 && attribute.codes[customer] >= 0) ++counts[attribute.codes[customer]];
  }
  std::vector<int> codes(counts.size());
  std::iota(codes.begin(), codes.end(), 0);
  std::erase_if(codes, [&](int code) { return counts[code] < kLeastOfAText; });
  // The order of the file's rows must not matter.
  std::sort(codes.begin(), codes.end(), [&](int a, int b) {
    return std::pair(-counts[a], lower(attribute.texts[a])) <
           std::pair(-counts[b], lower(attribute.texts[b]));
  });
  codes.resize(std::min(codes.size(), kMostTexts));
  BinnedAttribute binned{attribute.name, {}, {}, {}};
  std::vector<int> bin_of_code(counts.size(), -1);
  for (const int code : codes) {
    bin_of_code[code] = static_cast<int>(binned.values.size());
    binned.values.push_back(attribute.texts[code]);
  }
  for (const int code : attribute.codes) binned.bin_of.push_back(code < 0 ? -1 : bin_of_code[code]);
  return binned;
}

bool looks_like_ids(const Attribute& attribute) {
  const auto filled = static_cast<double>(
      std::count_if(attribute.codes.begin(), attribute.codes.end(), [](int code) { return code >= 0; }));
  const auto distinct = static_cast<double>(attribute.texts.size());
  if (distinct < 10 || distinct < 0.9 * filled) return false;
  const std::vector<double>& numbers = attribute.numbers;
  const auto is_number = [](double number) { return !std::isnan(number); };
  if (2 * std::count_if(numbers.begin(), numbers.end(), is_number) < std::ssize(numbers)) return true;
  if (std::any_of(numbers.begin(), numbers.end(), [](double number) { return number != std::floor(number); }))
    return false;
  const auto [least, most] = std::minmax_element(numbers.begin(), numbers.end());
  const bool is_named_so =
      customer_name_rank(attribute.name) ||
      Words(attribute.name).has("id ids no nr num* *nummer index unnamed row key serial ref*");
  return is_named_so || !holds_amounts(attribute) || *most - *least < 1.2 * distinct || *least >= 1e7;
}

}  // namespace

std::vector<BinnedAttribute> bin_attributes(const Attributes& attributes, std::span<const double> weights) {
  std::vector<BinnedAttribute> binned;
  for (const Attribute& attribute : attributes.columns) {
    if (attribute_key(attribute.name) == kStratumAttribute) continue;
    binned.push_back(holds_amounts(attribute) ? bin_amounts(attribute, weights)
                                              : bin_texts(attribute, weights));
    if (binned.back().bins() < 2) binned.pop_back();
  }
  return binned;
}

std::vector<std::string> drop_unfit_attributes(Attributes& attributes) {
  std::vector<std::string> warnings;
  std::erase_if(attributes.columns, [&](const Attribute& attribute) {
    const std::string key = attribute_key(attribute.name);
    if (key == kStratumAttribute || key == attribute_key(kAnnualAttribute)) return false;
    const bool is_taken = is_column_of_classes(attribute.name) || key == "year" || key == "weight";
    if (is_taken || looks_like_ids(attribute)) {
      warnings.push_back(fmt::format(
          "The attribute {} makes no rule, as {}.", quote(attribute.name),
          is_taken ? "its name has a meaning of its own. Rename it to use it" : "it looks like an id"));
      return true;
    }
    // Sizes such as 1, 2, 3 and 4+ are texts.
    const auto numbers = std::count_if(attribute.numbers.begin(), attribute.numbers.end(),
                                       [](double number) { return !std::isnan(number); });
    const auto like_numbers =
        std::count_if(attribute.texts.begin(), attribute.texts.end(), looks_like_number);
    if (!attribute.why_no_number.empty() && std::max(numbers, like_numbers) > 12 &&
        2 * std::max(numbers, like_numbers) > std::ssize(attribute.texts))
      refuse("{}", attribute.why_no_number);
    return false;
  });
  return warnings;
}

}  // namespace slpforge
