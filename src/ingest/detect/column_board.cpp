#include "ingest/detect/column_board.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "base/fail.hpp"
#include "base/unicode.hpp"
#include "tables/numbers.hpp"

namespace slpforge {

ColumnBoard::ColumnBoard(TableHead& head, const ImportOptions& options) : head_(head) {
  for (std::string& label : head.labels()) roles_.push_back({std::move(label)});
  if (options.mapping.empty()) return;
  std::map<std::string_view, const ColumnRole*> lines;
  for (const ColumnRole& line : options.mapping) lines[line.column] = &line;
  for (std::size_t column = 0; column < roles_.size(); ++column) {
    const std::string label = roles_[column].column;
    const auto line = lines.contains(label) ? lines.find(label) : lines.find("*");
    if (line != lines.end() && (line->first == label || !head.name(column).empty())) {
      roles_[column] = *line->second;
      roles_[column].column = label;
      if (roles_[column].customer == "*") roles_[column].customer = label;
      roles_[column].why = "the mapping says so";
    } else if (is_empty(column)) {
      give(column, Role::kOther, "it is empty");
    } else {
      refuse("{}: the mapping has no line for the column {}. Add one.", head.place(), quote(label));
    }
  }
}

void ColumnBoard::give(std::size_t column, Role role, std::string why) {
  if (column >= roles_.size()) return;
  roles_[column].role = role;
  roles_[column].why = std::move(why);
  if (role == Role::kId || role == Role::kChannel || role == Role::kUnit || role == Role::kFactor)
    head_.fill_down(column);
  if (role != Role::kId) return;
  for (CsvRow& row : head_.rows) {
    if (column < row.cells.size()) row.cells[column] = composed(row.cells[column]);
  }
}

std::vector<std::size_t> ColumnBoard::with(Role role) const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < roles_.size(); ++column) {
    if (roles_[column].role == role) columns.push_back(column);
  }
  return columns;
}

std::vector<std::size_t> ColumnBoard::open() const {
  std::vector<std::size_t> columns = with(Role::kUnknown);
  std::erase_if(columns, [&](std::size_t column) { return head_.name(column).empty(); });
  return columns;
}

std::vector<std::size_t> ColumnBoard::open_at_the_edges() const {
  std::vector<std::size_t> columns = open();
  if (columns.size() > 40) columns.erase(columns.begin() + 32, columns.end() - 8);
  return columns;
}

std::size_t ColumnBoard::undecided() const {
  return open().size() + std::count_if(roles_.begin(), roles_.end(),
                                       [](const ColumnRole& one) { return holds_readings(one.role); });
}

bool ColumnBoard::holds_text(std::size_t column) const {
  return head_
      .tally(column, [](std::string_view cell) { return !looks_like_number(cell) && cell != kUncalculated; })
      .most();
}

bool ColumnBoard::is_empty(std::size_t column) const {
  return head_.tally(column, looks_like_number).filled == 0;
}

bool ColumnBoard::holds_integers(std::size_t column) const {
  return head_
      .tally(column,
             [](std::string_view cell) {
               return cell.find_first_not_of("0123456789") == std::string_view::npos;
             })
      .all();
}

std::size_t ColumnBoard::repeats(const TimeColumns& time, std::optional<std::size_t> also) const {
  std::vector<std::size_t> columns = with(Role::kChannel);
  for (const Role role : {Role::kId, Role::kUnit}) {
    for (const std::size_t column : with(role)) columns.push_back(column);
  }
  for (const std::optional<std::size_t> column :
       {std::optional(time.stamp.date), time.stamp.time, time.slot_number, also}) {
    if (column) columns.push_back(*column);
  }
  std::unordered_set<std::string> keys;
  for (const CsvRow& row : head_.rows) {
    std::string key;
    for (const std::size_t column : columns) key.append(row.cell(column)).push_back('\n');
    keys.insert(std::move(key));
  }
  return head_.rows.size() - keys.size();
}

}  // namespace slpforge
