// What is known of customers without a smart meter: any columns of numbers or text.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tables/table.hpp"

namespace slpforge {

/// Every customer has this one.
inline constexpr std::string_view kAnnualAttribute = "annual_kwh";

struct Attribute {
  std::string name;
  /// Its distinct values as they are written, and as numbers. NaN marks one that is no number.
  std::vector<std::string> texts = {};
  std::vector<double> numbers = {};
  /// For each customer, the place of its value. -1 if it has none.
  std::vector<int> codes = {};
  /// A message on the first value that is no number. Empty if all are.
  std::string why_no_number = {};

  /// NaN if it is missing, or no number.
  [[nodiscard]] double number_of(std::size_t customer) const;
};

struct Attributes {
  /// For messages.
  std::string file;
  std::vector<std::string> customers = {};
  std::vector<Attribute> columns = {};

  /// Case, spaces and punctuation do not matter. Null if there is none.
  [[nodiscard]] const Attribute* find(std::string_view name) const;
  /// For other customers. One that is not listed has no values.
  [[nodiscard]] Attributes for_customers(std::span<const std::string> ids) const;
  /// How many of `ids` are listed.
  [[nodiscard]] int count_listed(std::span<const std::string> ids) const;
  /// Gives each customer that has no annual consumption here the one in `kwh`.
  void add_annual_kwh(std::span<const double> kwh);
};

/// Two names of a column are the same if this is.
std::string attribute_key(std::string_view name);

/// The column customer, and all others that have a name. A list of customers for a forecast may have no
/// header. Refuses a name that appears twice, and a customer that appears twice with other values.
Attributes read_attributes(const std::filesystem::path& path, TableStyle style = {},
                           bool is_customer_list = false);

}  // namespace slpforge
