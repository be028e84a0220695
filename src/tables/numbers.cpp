#include "tables/numbers.hpp"

#include <algorithm>

namespace slpforge {
namespace {

using namespace std::string_view_literals;

/// Puts a minus for U+2212, and an apostrophe for each kind of space that groups thousands.
std::string with_plain_marks(std::string_view cell) {
  constexpr std::array<std::pair<std::string_view, char>, 6> kMarks = {{{"\xE2\x88\x92", '-'},
                                                                        {"\xE2\x80\xAF", '\''},
                                                                        {"\xE2\x80\x99", '\''},
                                                                        {"\xC2\xA0", '\''},
                                                                        {"\xA0", '\''},
                                                                        {" ", '\''}}};
  std::string text(cell);
  for (const auto& [mark, plain] : kMarks) {
    for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark))
      text.replace(at, mark.size(), 1, plain);
  }
  return text;
}

/// Thousands marks must stand three digits apart.
std::optional<double> parse_with(std::string_view cell, char decimal) {
  std::string text = with_plain_marks(cell);
  std::replace(text.begin(), text.end(), decimal == '.' ? ',' : '.', '\'');
  std::replace(text.begin(), text.end(), decimal, '.');
  if (const std::size_t first = text.find('\''); first != std::string::npos) {
    const std::size_t digits = text.find_first_not_of("+-");
    const std::size_t end = std::min(text.find('.'), text.size());
    if (first <= digits || first > digits + 3 || text[digits] == '0' || first > end || (end - first) % 4 != 0)
      return std::nullopt;
    for (std::size_t at = first; at < text.size(); ++at) {
      if ((text[at] == '\'') != (at < end && (at - first) % 4 == 0)) return std::nullopt;
    }
    std::erase(text, '\'');
  }
  return parse_double(text);
}

}  // namespace

bool means_no_value(std::string_view cell) {
  constexpr std::array kWords = {
      ""sv,        "-"sv,       "--"sv,     "?"sv,    "na"sv,           "n/a"sv,         "#n/a"sv, "#n/b"sv,
      "n/b"sv,     "n/v"sv,     "n.v.t."sv, "n.d."sv, "n/d"sv,          "---"sv,         "<na>"sv, "(null)"sv,
      "no data"sv, "leer"sv,    "fehlt"sv,  "#nv"sv,  "nan"sv,          "null"sv,        "nil"sv,  "none"sv,
      "n.a."sv,    "missing"sv, "k.a."sv,   "\\n"sv,  "\xE2\x80\x93"sv, "\xE2\x80\x94"sv};
  return cell.size() <= 7 && std::find(kWords.begin(), kWords.end(), lower(cell)) != kWords.end();
}

bool looks_like_number(std::string_view cell) {
  return cell.find_first_not_of("0123456789+-.,eE' \xC2\xA0\xE2\x80\xAF\x88\x92\x99") ==
             std::string_view::npos &&
         cell.find_first_of("0123456789") < cell.find_first_of("eE");
}

NumberAndUnit split_unit(std::string_view cell) {
  const std::size_t word = cell.find_first_of("kKwWmMgG");
  if (word == std::string_view::npos || !looks_like_number(cell.substr(0, word))) return {cell};
  return {trim(cell.substr(0, word)), cell.substr(word)};
}

std::optional<double> parse_with_either_mark(std::string_view text) {
  return parse_double(text, text.find(',') == std::string_view::npos ? '.' : ',');
}

void NumberReader::observe(std::string_view cell) {
  if (mark_ != DecimalMark::kAuto || cell.find_first_of(".,") == std::string_view::npos) return;
  const bool point = parse_with(cell, '.').has_value();
  const bool comma = parse_with(cell, ',').has_value();
  if (point != comma) mark_ = point ? DecimalMark::kPoint : DecimalMark::kComma;
}

std::optional<double> NumberReader::read_any(std::string_view cell) {
  if (mark_ != DecimalMark::kAuto) {
    const char mark = mark_ == DecimalMark::kComma ? ',' : '.';
    const std::optional<double> plain = parse_double(cell, mark);
    return plain ? plain : parse_with(cell, mark);
  }
  observe(cell);
  if (mark_ == DecimalMark::kAuto && cell.find_first_of(".,") != std::string_view::npos &&
      parse_with(cell, '.')) {
    // Only the likes of 1.234 have been seen. The separator settles the usual cases, and leaves the odd ones
    // open.
    const bool has_point = cell.find('.') != std::string_view::npos;
    if (has_point && separator_ != ';') mark_ = DecimalMark::kPoint;
    if (!has_point && separator_ == ';') mark_ = DecimalMark::kComma;
    if (mark_ == DecimalMark::kAuto) return std::nullopt;
  }
  if (mark_ == DecimalMark::kComma) return parse_with(cell, ',');
  const std::optional<double> plain = parse_double(cell);
  return plain ? plain : parse_with(cell, '.');
}

std::string NumberReader::complaint(std::string_view cell) const {
  if (cell == kUncalculated)
    return "a formula was saved without its value. Open the workbook in a spreadsheet program, and save it "
           "again.";
  const bool point = parse_with(cell, '.').has_value();
  const bool comma = parse_with(cell, ',').has_value();
  if (point && comma) {
    return fmt::format(
        "{} could have a decimal or a thousands mark, and no line settles it. Pass `decimal` point or comma.",
        quote(cell));
  }
  if (point || comma) {
    return fmt::format(
        "{} does not have the decimal {} of the lines before. Use one decimal mark throughout.", quote(cell),
        name_of(mark_));
  }
  return fmt::format("{} is not a finite number. Correct it.", quote(cell));
}

}  // namespace slpforge
