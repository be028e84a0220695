// A file may hold several tables, under each other or side by side.
#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/file.hpp"
#include "ingest/detect/stamp_parser.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/formats/meter_table.hpp"

namespace slpforge {
namespace {

std::optional<TableHead> head_of(const Input& input, const TableText& text, const HeadSearch& search) {
  CsvReader reader(text.path, input.name);
  reader.start_at_line(text.first_line);
  std::optional<TableHead> head = read_table_head(reader, search);
  if (head && input.is_sheet && head->above.channel.empty()) {
    Metadata of_sheet;
    read_metadata(std::array{CsvRow{0, {input.stem}}}, of_sheet);
    std::tie(head->above.channel, head->above.meaning) = std::pair(of_sheet.channel, of_sheet.meaning);
  }
  return head;
}

/// Copies each table from `line` on to a file of its own, and reads that.
void read_blocks(Intake& intake, std::int64_t line, TableHead before) {
  const Input& input = intake.input();
  CsvReader reader(input.path, input.name);
  TableText block{input.scratch, line, true};
  std::optional<File> file;
  std::string text;
  std::int64_t written_to = line;
  int readings = 0;
  const auto finish_block = [&] {
    if (!file) return;
    file->append(std::exchange(text, ""));
    file.reset();
    if (std::optional<TableHead> head = head_of(input, block, {1, before.range, &before});
        head && readings > 0)
      read_one_table(intake, before = std::move(*head), block);
    std::filesystem::remove(block.path);
    readings = 0;
  };
  bool follows_keys = false;
  while (reader.next()) {
    if (reader.line() < line) continue;
    const Cells cells = before.range.of(reader.cells());
    const bool is_dated = has_timestamp(cells) ||
                          std::any_of(cells.begin(), cells.end(),
                                      [](std::string_view cell) { return time_code_of(cell).has_value(); });
    const bool starts_block = !has_timestamp(cells) && is_heading(cells);
    // One dated row between two headings may be the values of the keys above it.
    if (starts_block && readings > (follows_keys ? 1 : 0)) finish_block();
    if (!file) {
      file.emplace(block.path, File::Mode::kCreate);
      text = fmt::format("sep={}", reader.separator());
      block.first_line = written_to = reader.line();
    }
    if (starts_block) {
      follows_keys = cells.size() > 2 && readings == 0 && !before.is_header(cells);
      readings = 0;
    } else if (is_dated) {
      ++readings;
    }
    text.append(std::max<std::int64_t>(reader.line() - written_to, 0), '\n')
        .append(reader.row())
        .push_back('\n');
    written_to = reader.line() + 1 + std::count(reader.row().begin(), reader.row().end(), '\n');
    if (text.size() > 1U << 20U) file->append(std::exchange(text, ""));
    if (readings == 1) intake.advance(reader.share_read());
  }
  finish_block();
}

void read_tables(Intake& intake, const TableHead& head) {
  if (const std::optional<std::int64_t> next = read_one_table(intake, head, {intake.input().path}))
    read_blocks(intake, *next, head);
}

}  // namespace

bool read_meter_table(Intake& intake) {
  const Input& input = intake.input();
  const std::optional<TableHead> head = head_of(input, {input.path}, {input.is_sheet ? 4U : 0U});
  if (!head) return false;
  const std::vector<ColumnRange> sides = tables_side_by_side(*head);
  if (sides.empty()) read_tables(intake, *head);
  for (const ColumnRange& side : sides) {
    if (const std::optional<TableHead> own = head_of(input, {input.path}, {1, side}))
      read_tables(intake, *own);
  }
  return true;
}

}  // namespace slpforge
