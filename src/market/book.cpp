#include "market/book.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string_view>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "tables/archive.hpp"

namespace slpforge {
namespace {

constexpr const char* kSpreadsheetSchema = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
constexpr const char* kRelationSchema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
constexpr const char* kPackageSchema = "http://schemas.openxmlformats.org/package/2006";

constexpr std::string_view kCellStyles =
    R"(<numFmts count="2"><numFmt numFmtId="164" formatCode="0.000"/>)"
    R"(<numFmt numFmtId="165" formatCode="yyyy\-mm\-dd"/></numFmts>)"
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>)"
    R"(<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="3"><fill><patternFill patternType="none"/></fill>)"
    R"(<fill><patternFill patternType="gray125"/></fill>)"
    R"(<fill><patternFill patternType="solid"><fgColor rgb="FFFFF2CC"/></patternFill></fill></fills>)"
    R"(<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>)"
    R"(<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>)"
    R"(<cellXfs count="6"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>)"
    R"(<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>)"
    R"(<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="0" fontId="0" fillId="2" borderId="0" xfId="0" applyFill="1"/>)"
    R"(<xf numFmtId="165" fontId="0" fillId="2" borderId="0" xfId="0" applyNumberFormat="1" applyFill="1"/>)"
    R"(</cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

using XmlAttributes = std::initializer_list<std::pair<const char*, std::string>>;

pugi::xml_node add_element(pugi::xml_node parent, const char* name, XmlAttributes attributes = {}) {
  pugi::xml_node element = parent.append_child(name);
  for (const auto& [key, value] : attributes) element.append_attribute(key) = value.c_str();
  return element;
}

/// One XML file of the workbook.
class BookPart {
 public:
  BookPart(const char* name, const std::string& schema)
      : root_(add_element(document_, name, {{"xmlns", schema}})) {}

  [[nodiscard]] pugi::xml_node root() const { return root_; }
  [[nodiscard]] std::string text() const {
    std::ostringstream stream;
    stream << R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>)" << '\n';
    document_.save(stream, "", pugi::format_raw | pugi::format_no_declaration);
    return stream.str();
  }

 private:
  pugi::xml_document document_;
  pugi::xml_node root_;
};

/// The part that points at others. Each has a kind and a file, and they get the ids rId1, rId2 and so on.
std::string relations_to(const std::vector<std::pair<std::string, std::string>>& targets) {
  const BookPart part("Relationships", fmt::format("{}/relationships", kPackageSchema));
  int number = 0;
  for (const auto& [kind, file] : targets) {
    add_element(part.root(), "Relationship",
                {{"Id", fmt::format("rId{}", ++number)},
                 {"Type", fmt::format("{}/{}", kRelationSchema, kind)},
                 {"Target", file}});
  }
  return part.text();
}

/// XML cannot hold control characters, so a workbook spells them _x0001_. Text that looks like that is
/// spelled out too.
std::string with_controls_spelled(std::string_view text) {
  std::string spelled;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto code = static_cast<unsigned char>(text[at]);
    const bool is_like_one = text.substr(at).starts_with("_x") && at + 6 < text.size() &&
                             text[at + 6] == '_' &&
                             text.find_first_not_of("0123456789abcdefABCDEF", at + 2) == at + 6;
    spelled += is_like_one || (code < ' ' && code != '\t' && code != '\n') ? fmt::format("_x{:04X}_", code)
                                                                           : std::string(1, text[at]);
  }
  return spelled;
}

/// Letters beyond ASCII all count as one, as their case is not known here.
std::string without_case(const std::string& name) {
  std::string folded = lower(name);
  std::replace_if(
      folded.begin(), folded.end(), [](char c) { return static_cast<unsigned char>(c) >= 0x80; }, '?');
  return folded;
}

}  // namespace

std::string cell_reference(std::size_t row, std::size_t column) {
  std::string letters;
  for (std::size_t left = column + 1; left > 0; left = (left - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (left - 1) % 26));
  return letters + std::to_string(row + 1);
}

/// A sheet's name has at most 31 letters, lacks some marks, and is unlike the others whatever its case.
void Book::add_sheet(std::string name, double first_width) {
  std::replace_if(
      name.begin(), name.end(),
      [](char c) {
        return std::string_view("[]:*?/\\'").find(c) != std::string_view::npos ||
               static_cast<unsigned char>(c) < ' ';
      },
      '_');
  std::size_t size = std::min<std::size_t>(name.size(), 24);
  while (size < name.size() && size > 0 && (static_cast<unsigned char>(name[size]) & 0xC0U) == 0x80U) --size;
  std::string unique = name.substr(0, size);
  for (int copy = 2; unique.empty() || !taken_.insert(without_case(unique)).second; ++copy)
    unique = fmt::format("{} ({})", name.substr(0, size), copy);
  sheets_.push_back({unique, first_width});
}

void Book::put(Place place, Cell cell) {
  constexpr std::size_t kMostSheetRows = 1 << 20;
  constexpr std::size_t kMostSheetColumns = 1 << 14;
  constexpr std::size_t kLongestCell = 32'767;
  if (place.first >= kMostSheetRows || place.second >= kMostSheetColumns || cell.value.size() > kLongestCell)
    throw RunError(fmt::format("{}: cell {} of the sheet {} is more than a workbook can hold.",
                               path_.filename().string(), cell_reference(place.first, place.second),
                               quote(sheets_.back().name)));
  sheets_.back().cells[place] = std::move(cell);
}

void Book::text(std::size_t row, std::size_t column, const std::string& value, bool is_bold) {
  if (!value.empty()) put({row, column}, {value, true, is_bold ? Style::kBold : Style::kPlain});
}

void Book::number(std::size_t row, std::size_t column, double value, bool is_rounded) {
  if (std::isfinite(value))
    put({row, column},
        {fmt::format("{:.16G}", value), false, is_rounded ? Style::kThreeDecimals : Style::kPlain});
}

void Book::formula(std::size_t row, std::size_t column, const std::string& text) {
  put({row, column}, {text, false, Style::kPlain, true});
}

void Book::date(std::size_t row, std::size_t column, Date value) {
  number(row, column, days_between(make_date(1899, 12, 30), value));
  show_as_date(row, column);
}

void Book::mark_as_input(std::size_t row, std::size_t column) {
  Style& style = sheets_.back().cells[{row, column}].style;
  style = style == Style::kDate ? Style::kDateInput : Style::kInput;
}

void Book::show_as_date(std::size_t row, std::size_t column) {
  sheets_.back().cells[{row, column}].style = Style::kDate;
}

void Book::header(std::size_t row, const std::vector<std::string>& names, std::size_t first) {
  for (std::size_t column = 0; column < names.size(); ++column)
    text(row, first + column, names[column], true);
  sheets_.back().first_scrolling = {row + 1, first};
}

std::string Book::xml_of(const Sheet& sheet) {
  const BookPart part("worksheet", kSpreadsheetSchema);
  if (sheet.first_scrolling) {
    const auto [row, column] = *sheet.first_scrolling;
    add_element(add_element(add_element(part.root(), "sheetViews"), "sheetView", {{"workbookViewId", "0"}}),
                "pane",
                {{"xSplit", std::to_string(column)},
                 {"ySplit", std::to_string(row)},
                 {"topLeftCell", cell_reference(row, column)},
                 {"activePane", column > 0 ? "bottomRight" : "bottomLeft"},
                 {"state", "frozen"}});
  }
  const pugi::xml_node columns = add_element(part.root(), "cols");
  add_element(columns, "col",
              {{"min", "1"},
               {"max", "1"},
               {"width", fmt::format("{}", sheet.first_width + 0.75)},
               {"customWidth", "1"}});
  add_element(columns, "col", {{"min", "2"}, {"max", "256"}, {"width", "14.75"}, {"customWidth", "1"}});
  const pugi::xml_node rows = add_element(part.root(), "sheetData");
  for (const auto& [place, cell] : sheet.cells) {
    if (rows.last_child().attribute("r").as_ullong() != place.first + 1)
      add_element(rows, "row", {{"r", std::to_string(place.first + 1)}});
    const pugi::xml_node element = add_element(rows.last_child(), "c",
                                               {{"r", cell_reference(place.first, place.second)},
                                                {"s", std::to_string(static_cast<int>(cell.style))},
                                                {"t", cell.is_text ? "inlineStr" : "n"}});
    if (cell.is_text) {
      add_element(add_element(element, "is"), "t", {{"xml:space", "preserve"}}).text() =
          with_controls_spelled(cell.value).c_str();
    } else if (!cell.value.empty()) {
      add_element(element, cell.is_formula ? "f" : "v").text() = cell.value.c_str();
    }
  }
  return part.text();
}

void Book::close() {
  const BookPart types("Types", fmt::format("{}/content-types", kPackageSchema));
  add_element(
      types.root(), "Default",
      {{"Extension", "rels"}, {"ContentType", "application/vnd.openxmlformats-package.relationships+xml"}});
  std::vector<ArchiveMember> members = {
      {"[Content_Types].xml", ""}, {"_rels/.rels", relations_to({{"officeDocument", "xl/workbook.xml"}})}};
  const auto add_part = [&](const std::string& file, std::string_view type, std::string text) {
    add_element(types.root(), "Override",
                {{"PartName", "/xl/" + file},
                 {"ContentType",
                  fmt::format("application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml", type)}});
    members.push_back({"xl/" + file, std::move(text)});
  };
  const BookPart book("workbook", kSpreadsheetSchema);
  book.root().append_attribute("xmlns:r") = kRelationSchema;
  add_element(add_element(book.root(), "bookViews"), "workbookView");
  const pugi::xml_node list = add_element(book.root(), "sheets");
  std::vector<std::pair<std::string, std::string>> targets;
  for (const Sheet& sheet : sheets_) {
    const std::string number = std::to_string(targets.size() + 1);
    add_element(list, "sheet", {{"name", sheet.name}, {"sheetId", number}, {"r:id", "rId" + number}});
    add_part(targets.emplace_back("worksheet", "worksheets/sheet" + number + ".xml").second, "worksheet",
             xml_of(sheet));
  }
  add_element(book.root(), "calcPr", {{"fullCalcOnLoad", "1"}});
  const BookPart styles("styleSheet", kSpreadsheetSchema);
  styles.root().append_buffer(kCellStyles.data(), kCellStyles.size());
  add_part(targets.emplace_back("styles", "styles.xml").second, "styles", styles.text());
  add_part("workbook.xml", "sheet.main", book.text());
  members.push_back({"xl/_rels/workbook.xml.rels", relations_to(targets)});
  members[0].bytes = types.text();
  write_text(path_, zip_of(members));
}

}  // namespace slpforge
