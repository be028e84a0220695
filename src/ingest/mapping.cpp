#include "ingest/mapping.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "tables/table.hpp"

namespace slpforge {

std::vector<ColumnRole> read_mapping(const std::filesystem::path& path) {
  enum Field : std::size_t { kColumn, kRole, kUnit, kFlow, kCustomer, kStamp, kDateOrder };
  const auto optional = [](const char* name) { return Column{{name}, Column::Kind::kText, false}; };
  const Table table(path, {{{"column"}},
                           {{"role"}},
                           optional("unit"),
                           optional("flow"),
                           optional("customer"),
                           optional("stamp"),
                           optional("date_order")});
  std::vector<ColumnRole> roles;
  std::set<std::string> columns;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string place = table.place(row);
    ColumnRole& role = roles.emplace_back(ColumnRole{
        table.required_text(row, kColumn), parse_name<Role>(table.required_text(row, kRole), place)});
    if (!columns.insert(role.column).second)
      refuse("{}: the column {} has a line already. Remove one.", place, quote(role.column));
    if (role.role == Role::kUnknown)
      refuse(
          "{}: the role of {} is unknown. Write energy, power or register if it holds the readings, and "
          "other if not.",
          place, quote(role.column));
    const auto read = [&]<class Enum>(Field field, std::optional<Enum>& value) {
      if (const std::string word = table.text(row, field); !word.empty())
        value = parse_name<Enum>(word, place);
    };
    std::optional<DateOrder> order;
    read(kUnit, role.unit);
    read(kFlow, role.flow);
    read(kStamp, role.stamp);
    read(kDateOrder, order);
    if (role.flow == Flow::kNet) refuse("{}: write offtake here, and pass `as` net.", place);
    role.date_order = order.value_or(DateOrder::kAuto);
    role.customer = table.text(row, kCustomer);
  }
  if (roles.empty())
    refuse("{}: the mapping has no lines. Remove it, and let `dry_run` write it.", table.name());
  return roles;
}

void write_mapping(const std::filesystem::path& path, std::span<const ColumnRole> roles) {
  const auto is_customer = [](const ColumnRole& one) {
    return holds_readings(one.role) && one.customer == one.column;
  };
  const auto first = std::find_if(roles.begin(), roles.end(), is_customer);
  const auto is_like_first = [&](const ColumnRole& one) {
    return is_customer(one) && one.role == first->role && one.unit == first->unit && one.flow == first->flow;
  };
  const bool has_star = std::count_if(roles.begin(), roles.end(), is_like_first) > 2;
  CsvWriter file(path, {"column", "role", "unit", "flow", "customer", "stamp", "date_order", "why"});
  const auto word = [](const auto& value) { return value ? name_of(*value) : ""; };
  for (const ColumnRole& one : roles) {
    const bool is_star = has_star && is_like_first(one);
    if (is_star && &one != &*first) continue;
    file.text(is_star ? "*" : one.column).text(name_of(one.role)).text(word(one.unit)).text(word(one.flow));
    file.text(is_star ? "*" : to_utf8(one.customer)).text(word(one.stamp));
    file.text(one.date_order == DateOrder::kAuto ? "" : name_of(one.date_order)).text(one.why).end_row();
  }
  file.finish();
}

}  // namespace slpforge
