#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <string_view>
#include <utility>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "calendar/date.hpp"
#include "tables/numbers.hpp"
#include "tables/sheet_text.hpp"
#include "tables/workbook.hpp"
#include "tables/xml_stream.hpp"

namespace slpforge {
namespace {

/// How a cell shows its number.
struct CellStyle {
  bool date = false;
  bool time = false;
  int leading_zeros_to = 0;
};

/// False if the workbook has no such member.
bool read_elements(const std::filesystem::path& path, const std::string& name, const std::string& member,
                   std::string_view element, const std::function<void(pugi::xml_node)>& visit) {
  Archive archive(path, name);
  if (!archive.find(member)) return false;
  for_each_element([&](std::string& text) { return archive.read(text); }, element, name + "/" + member,
                   [&](pugi::xml_node node, std::int64_t /*line*/) { visit(node); });
  return true;
}

/// Of a string that may come in runs of different type faces.
std::string rich_text(pugi::xml_node node) {
  std::string text = text_in(child_named(node, "t"));
  for_each_child(node, "r", [&](pugi::xml_node run) { text += text_in(child_named(run, "t")); });
  return text;
}

CellStyle style_of_format(int id, std::string_view code) {
  if (code.empty())
    return {(id >= 14 && id <= 17) || id == 22, (id >= 18 && id <= 22) || (id >= 45 && id <= 47)};
  if (code.find_first_not_of('0') == std::string_view::npos)
    return {false, false, static_cast<int>(std::min<std::size_t>(code.size(), 64))};
  std::string letters;
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '\\') {
      ++at;
    } else if (code[at] == '"' || (code[at] == '[' && !code.substr(at).starts_with("[h"))) {
      at = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
    } else {
      letters += code[at];
    }
  }
  return {letters.find_first_of("dDyY") != std::string::npos,
          letters.find_first_of("hH") != std::string::npos};
}

std::string shown_number(const std::string& number, CellStyle style, bool from_1904) {
  const double days = parse_double(number).value_or(-1.0);
  if ((style.date || style.time) && days >= 0.0 && days < 200'000.0) {
    const long long second = std::llround(days * 86'400.0);
    const bool has_date = days > 1.0;
    const long long of_day = has_date ? second % 86'400 : second;
    std::string time = fmt::format("{:02}:{:02}:{:02}", of_day / 3600, of_day / 60 % 60, of_day % 60);
    if (!has_date) return time;
    return format_date((from_1904 ? make_date(1904, 1, 1) : make_date(1899, 12, 30)) +
                       Days(second / 86'400)) +
           (style.time || of_day > 0 ? " " + time : "");
  }
  if (days >= 0.0 && days < 1e15 && days == std::floor(days))
    return fmt::format("{:0{}}", static_cast<long long>(days), std::max(style.leading_zeros_to, 1));
  return SheetText::number(number);
}

/// "AB12" is in column 27, counted from 0.
int column_of(std::string_view reference, int otherwise) {
  int column = 0;
  for (std::size_t at = 0;
       at < std::min<std::size_t>(reference.size(), 4) && reference[at] >= 'A' && reference[at] <= 'Z'; ++at)
    column = 26 * column + reference[at] - 'A' + 1;
  return column > 0 ? column - 1 : otherwise;
}

class Xlsx : public Workbook {
 public:
  Xlsx(const std::filesystem::path& path, const std::string& name);
  void write_as_csv(std::size_t sheet, const TextSink& sink) const override;

 private:
  void read_styles();

  std::vector<std::string> members_;
  std::vector<std::string> strings_;
  std::vector<CellStyle> styles_;
};

Xlsx::Xlsx(const std::filesystem::path& path, const std::string& name) : Workbook(path, name) {
  std::map<std::string, std::string> targets;
  read_elements(path_, name_, "xl/_rels/workbook.xml.rels", "Relationship", [&](pugi::xml_node link) {
    const std::string target = link.attribute("Target").value();
    targets[link.attribute("Id").value()] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
  });
  read_elements(path_, name_, "xl/workbook.xml", "workbook", [&](pugi::xml_node workbook) {
    from_1904_ = child_named(workbook, "workbookPr").attribute("date1904").as_bool();
    for_each_child(child_named(workbook, "sheets"), "sheet", [&](pugi::xml_node sheet) {
      sheets_.emplace_back(sheet.attribute("name").value());
      members_.push_back(targets[sheet
                                     .find_attribute([](pugi::xml_attribute one) {
                                       return std::string_view(one.name()).ends_with(":id");
                                     })
                                     .value()]);
    });
  });

  read_elements(path_, name_, "xl/sharedStrings.xml", "si",
                [&](pugi::xml_node item) { strings_.push_back(rich_text(item)); });
  read_styles();
}

void Xlsx::read_styles() {
  read_elements(path_, name_, "xl/styles.xml", "styleSheet", [&](pugi::xml_node styles) {
    std::map<int, std::string> codes;
    for_each_child(child_named(styles, "numFmts"), "numFmt", [&](pugi::xml_node format) {
      codes[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    });
    for_each_child(child_named(styles, "cellXfs"), "xf", [&](pugi::xml_node style) {
      const int id = style.attribute("numFmtId").as_int();
      styles_.push_back(style_of_format(id, codes[id]));
    });
  });
}

void Xlsx::write_as_csv(std::size_t sheet, const TextSink& sink) const {
  const auto text_of = [&](pugi::xml_node cell) {
    const std::string_view type = cell.attribute("t").as_string("n");
    std::string value = text_in(child_named(cell, "v"));
    const std::size_t style = cell.attribute("s").as_uint();
    if (type == "inlineStr") return rich_text(child_named(cell, "is"));
    if (value.empty() && type != "str" && child_named(cell, "f")) return std::string(kUncalculated);
    if (type == "n")
      return shown_number(value, style < styles_.size() ? styles_[style] : CellStyle(), from_1904_);
    if (type != "s") return value;
    const auto index = static_cast<std::size_t>(parse_integer(value).value_or(-1));
    if (index >= strings_.size())
      refuse("{}: a cell points to text that is not there. Save the workbook again.", name_);
    return strings_[index];
  };
  SheetText text(sink, path_, name_);
  const bool found = read_elements(path_, name_, members_[sheet], "row", [&](pugi::xml_node row) {
    text.skip_to_row(row.attribute("r").as_llong() - 1);
    int column = 0;
    for_each_child(row, "c", [&](pugi::xml_node cell) {
      column =
          std::min(std::max(column_of(cell.attribute("r").value(), column), column), SheetText::kMostColumns);
      text.put(column++, text_of(cell));
    });
    text.end_row();
  });
  if (!found)
    refuse("{}: the sheet {} is missing from the workbook. Save it again.", name_, quote(sheets_[sheet]));
  text.finish();
}

}  // namespace

std::unique_ptr<Workbook> open_xlsx(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<Xlsx>(path, name);
}

}  // namespace slpforge
