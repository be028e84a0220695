#include "tables/attributes.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "base/unicode.hpp"
#include "tables/lists.hpp"

namespace slpforge {
namespace {

/// The heating may well be "none".
bool lacks_a_value(const std::string& text) {
  return (means_no_value(text) && lower(text) != "none") || lower(text) == "unknown" ||
         lower(text) == "unbekannt";
}

/// Without the apostrophe that keeps it text in a spreadsheet, and without a percent sign.
std::string_view digits_of(std::string_view text) {
  if (text.starts_with('\'')) text.remove_prefix(1);
  if (text.ends_with('%')) text.remove_suffix(1);
  return trim(text);
}

Attribute read_attribute(const Table& table, std::size_t column, const std::string& name,
                         NumberReader reader) {
  Attribute attribute{name};
  std::unordered_map<std::string, int> known;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string text = composed(table.text(row, column));
    if (lacks_a_value(text)) {
      attribute.codes.push_back(-1);
      continue;
    }
    const auto [entry, is_new] = known.try_emplace(lower(text), static_cast<int>(known.size()));
    attribute.codes.push_back(entry->second);
    if (!is_new) continue;
    const std::optional<double> number = reader.read(digits_of(text));
    attribute.texts.push_back(text);
    attribute.numbers.push_back(number.value_or(NAN) / (text.ends_with('%') ? 100.0 : 1.0));
    if (!number && attribute.why_no_number.empty() && lower(text) != "none")
      attribute.why_no_number =
          fmt::format("{}: {} {}", table.place(row), quote(name), reader.complaint(text));
  }
  return attribute;
}

}  // namespace

double Attribute::number_of(std::size_t customer) const {
  return codes[customer] < 0 ? NAN : numbers[codes[customer]];
}

std::string attribute_key(std::string_view name) {
  const bool is_ascii = std::all_of(name.begin(), name.end(), [](char c) { return (c & 0x80) == 0; });
  const std::string folded = fold_name(name);
  return is_ascii && !folded.empty() ? folded : lower(composed(name));
}

const Attribute* Attributes::find(std::string_view name) const {
  const auto found = std::find_if(columns.begin(), columns.end(), [&](const Attribute& one) {
    return attribute_key(one.name) == attribute_key(name);
  });
  return found == columns.end() ? nullptr : &*found;
}

Attributes Attributes::for_customers(std::span<const std::string> ids) const {
  std::unordered_map<std::string_view, std::size_t> rows;
  for (std::size_t row = 0; row < customers.size(); ++row) rows.emplace(customers[row], row);
  Attributes result{file, {ids.begin(), ids.end()}, columns};
  for (Attribute& column : result.columns) column.codes.assign(ids.size(), -1);
  for (std::size_t customer = 0; customer < ids.size(); ++customer) {
    const auto found = rows.find(ids[customer]);
    for (std::size_t column = 0; found != rows.end() && column < columns.size(); ++column)
      result.columns[column].codes[customer] = columns[column].codes[found->second];
  }
  return result;
}

int Attributes::count_listed(std::span<const std::string> ids) const {
  const std::unordered_set<std::string_view> listed(customers.begin(), customers.end());
  return static_cast<int>(
      std::count_if(ids.begin(), ids.end(), [&](const std::string& id) { return listed.contains(id); }));
}

void Attributes::add_annual_kwh(std::span<const double> kwh) {
  Attribute annual{std::string(kAnnualAttribute)};
  const Attribute* given = find(kAnnualAttribute);
  if (given != nullptr && !given->why_no_number.empty()) refuse("{}", given->why_no_number);
  for (std::size_t customer = 0; customer < kwh.size(); ++customer) {
    const double own = given != nullptr ? given->number_of(customer) : NAN;
    annual.numbers.push_back(std::isnan(own) ? kwh[customer] : own);
    annual.codes.push_back(static_cast<int>(customer));
  }
  if (given != nullptr) columns.erase(columns.begin() + (given - columns.data()));
  columns.insert(columns.begin(), std::move(annual));
}

Attributes read_attributes(const std::filesystem::path& path, TableStyle style, bool is_customer_list) {
  std::vector<Column> columns = {{{"customer"}, Column::Kind::kCustomer}};
  if (is_customer_list) columns.push_back(annual_kwh_column());
  Table table(path, columns, style);
  if (table.rows() == 0) refuse("{}: it lists no customer. Add a line for each.", table.name());
  const std::vector<std::string> names = table.take_other_columns();
  NumberReader reader = table.number_reader();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t other = 0; other < names.size(); ++other)
      reader.observe(digits_of(table.text(row, columns.size() + other)));
  }

  Attributes attributes{table.name()};
  for (std::size_t other = 0; other < names.size(); ++other) {
    if (names[other].empty()) continue;
    if (attributes.find(names[other]) != nullptr)
      refuse("{}: the column {} appears twice. Remove one.", table.name(), quote(names[other]));
    attributes.columns.push_back(read_attribute(table, columns.size() + other, names[other], reader));
  }
  std::unordered_map<std::string, std::size_t> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::size_t first =
        seen.try_emplace(attributes.customers.emplace_back(table.required_text(row, 0)), row).first->second;
    for (const Attribute& column : attributes.columns) {
      if (column.codes[row] == column.codes[first]) continue;
      refuse("{}: customer {} appears twice, and has another {} at {}. Keep one of the two.",
             table.place(row), quote(attributes.customers[row]), quote(column.name), table.place(first));
    }
  }
  return attributes;
}

}  // namespace slpforge
