// OpenDocument spreadsheets.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/numbers.hpp"
#include "tables/sheet_text.hpp"
#include "tables/workbook.hpp"
#include "tables/xml_stream.hpp"

namespace slpforge {
namespace {

/// With any prefix.
std::string_view attribute_named(pugi::xml_node node, std::string_view name) {
  for (const pugi::xml_attribute one : node.attributes()) {
    const std::string_view own = one.name();
    if (own.substr(own.find(':') + 1) == name) return one.value();
  }
  return {};
}

long long repeats_of(pugi::xml_node node, std::string_view attribute, long long most) {
  return std::clamp(parse_integer(attribute_named(node, attribute)).value_or(1), 1LL, most);
}

// NOLINTNEXTLINE(misc-no-recursion): the stream limits how deep elements lie.
void append_shown_text(pugi::xml_node node, std::string& text) {
  for (const pugi::xml_node child : node.children()) {
    const std::string_view name = local_name(child);
    if (name == "annotation") continue;
    if (name == "s" || name == "tab" || name == "line-break" || (name == "p" && !text.empty())) text += ' ';
    text += child.value();
    append_shown_text(child, text);
  }
}

/// PT13H15M00S as 13:15:00.
std::string time_of_duration(std::string_view duration) {
  const std::vector<std::string_view> parts = split(duration, "PTHMS");
  if (parts.size() != 3) return std::string(duration);
  const auto part = [&](std::size_t index) {
    return std::clamp(parse_double(parts[index]).value_or(0.0), 0.0, 1e6);
  };
  const long long second = std::llround(3600.0 * part(0) + 60.0 * part(1) + part(2));
  return fmt::format("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
}

std::string text_of_cell(pugi::xml_node cell) {
  const std::string_view type = attribute_named(cell, "value-type");
  if (const std::string_view date = attribute_named(cell, "date-value"); !date.empty())
    return std::string(date.substr(0, date.find('.')));
  if (type == "time") return time_of_duration(attribute_named(cell, "time-value"));
  if (const std::string_view value = attribute_named(cell, "value"); !value.empty())
    return SheetText::number(std::string(value));
  std::string text;
  append_shown_text(cell, text);
  if (text.empty() && type != "string" && !attribute_named(cell, "formula").empty())
    return std::string(kUncalculated);
  return text.empty() ? std::string(attribute_named(cell, "string-value")) : text;
}

class Ods : public Workbook {
 public:
  Ods(const std::filesystem::path& path, const std::string& name) : Workbook(path, name) {
    for_each_table([&](pugi::xml_node table) { sheets_.emplace_back(attribute_named(table, "name")); });
  }

  void write_as_csv(std::size_t sheet, const TextSink& sink) const override {
    SheetText text(sink, path_, name_);
    std::size_t number = 0;
    for_each_table([&](pugi::xml_node table) {
      long long row = 0;
      if (number++ == sheet) write_rows(table, row, text);
    });
    text.finish();
  }

 private:
  void for_each_table(const std::function<void(pugi::xml_node)>& visit) const {
    Archive archive(path_, name_);
    if (!archive.find("content.xml")) return;
    for_each_element([&](std::string& text) { return archive.read(text); }, "table", name_ + "/content.xml",
                     [&](pugi::xml_node table, std::int64_t /*line*/) { visit(table); });
  }

  // NOLINTNEXTLINE(misc-no-recursion): as above. Rows may stand in groups.
  void write_rows(pugi::xml_node parent, long long& row, SheetText& text) const {
    for (const pugi::xml_node node : parent.children()) {
      if (local_name(node) != "table-row") {
        write_rows(node, row, text);
        continue;
      }
      std::vector<std::pair<int, std::string>> cells;
      long long column = 0;
      std::size_t bytes = 0;
      for (const pugi::xml_node cell : node.children()) {
        if (!local_name(cell).ends_with("table-cell")) continue;
        const std::string own = text_of_cell(cell);
        const long long end =
            std::min<long long>(column + repeats_of(cell, "number-columns-repeated", SheetText::kMostColumns),
                                SheetText::kMostColumns);
        limit_expansion(static_cast<std::int64_t>(bytes += own.size() * (end - column)), 0, name_);
        for (; column < end && !own.empty(); ++column) cells.emplace_back(column, own);
        column = end;
      }
      // A sheet ends in a million empty rows.
      const long long end = row + repeats_of(node, "number-rows-repeated", SheetText::kMostRows);
      if (!cells.empty() && end > SheetText::kMostRows)
        refuse("{}: a sheet has over {} rows. Save it as CSV.", name_, with_commas(SheetText::kMostRows));
      for (; row < end && !cells.empty(); ++row) {
        text.skip_to_row(row);
        for (const auto& [at, own] : cells) text.put(at, own);
        text.end_row();
      }
      row = end;
    }
  }
};

}  // namespace

std::unique_ptr<Workbook> open_ods(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<Ods>(path, name);
}

}  // namespace slpforge
