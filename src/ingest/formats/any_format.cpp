#include <algorithm>
#include <string_view>

#include "ingest/formats/formats.hpp"
#include "tables/text_source.hpp"

namespace slpforge {
namespace {

Format detect_format(const Input& input) {
  std::string head;
  TextSource(input.path, input.name).read(head);
  const std::vector<std::string_view> lines = split(std::string_view(head).substr(0, 4096), "\r\n");
  if (lines.empty()) return Format::kTable;
  if (lines[0].starts_with("UNB+") || (lines[0].starts_with("UNA") && head.find("UNB") < 64))
    return Format::kMscons;
  if (lines[0].starts_with('<'))
    return head.find("ValidatedMeteredData") < 4096 || head.find("www.strom.ch") < 4096
               ? Format::kSdat
               : Format::kGreenButton;
  if (const std::vector<std::string_view> cells = split(lines[0], ",\"");
      cells.size() > 2 && cells[0] == "HDR" && cells[1] == "ICPCONS")
    return Format::kEiep13a;
  if (is_spanish_line(lines[0])) return Format::kSpanish;
  const auto starts_record = [&](std::size_t line, std::string_view type) {
    return line < lines.size() && split(lines[line], ",;\t\"").size() > 4 &&
           split(lines[line], ",;\t\"")[0] == type;
  };
  const auto opens_nem = [](std::string_view line) {
    return split(line, ",;\t\"").size() > 1 && split(line, ",;\t\"")[0] == "100" &&
           lower(line).find("nem1") < 16;
  };
  if (std::any_of(lines.begin(), lines.end(), opens_nem) ||
      (starts_record(0, "200") && starts_record(1, "300")))
    return Format::kNem12;
  return is_cer_line(lines[0]) ? Format::kCer : Format::kTable;
}

}  // namespace

Content read_input(Intake& intake) {
  const Format format = intake.report().format =
      intake.options().format == Format::kAuto ? detect_format(intake.input()) : intake.options().format;
  if (format == Format::kMscons && read_mscons(intake)) return Content::kProfiles;
  if (format == Format::kNem12) read_nem12(intake);
  if (format == Format::kGreenButton) read_green_button(intake);
  if (format == Format::kCer) read_cer(intake);
  if (format == Format::kSpanish) read_spanish(intake);
  if (format == Format::kEiep13a) read_eiep13a(intake);
  if (format == Format::kSdat) read_sdat(intake);
  return format != Format::kTable || read_meter_table(intake) ? Content::kReadings : Content::kNothing;
}

}  // namespace slpforge
