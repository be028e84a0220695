#include "ingest/import.hpp"

#include <algorithm>
#include <string_view>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/store_builder.hpp"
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

enum class Content { kNothing, kReadings, kProfiles };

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

bool has_values(const std::vector<FileReport>& files) {
  return std::any_of(files.begin(), files.end(), [](const FileReport& file) { return file.values > 0; });
}

[[noreturn]] void refuse_as_empty(const ImportReport& report, const std::filesystem::path& first) {
  if (report.files.empty()) refuse("{}: it holds no meter file. Check the name.", first.string());
  const FileReport& file = report.files[0];
  if (file.estimated > 0) refuse("{}: all of its values are estimates. Drop `measured_only`.", file.file);
  if (report.skipped_rows > 0) refuse("{}: no row can be read. Drop `bad_rows` skip to see why.", file.file);
  if (file.left_out.empty()) refuse("{}: every cell for a reading is empty. Check the export.", file.file);
  const auto& [name, channel] = *file.left_out.begin();
  refuse("{}: it holds no consumption; the channel {} is {}. If that is wrong, pass `channels` {}.",
         file.file, quote(name), channel.reason, quote(name));
}

}  // namespace

ImportReport import_files(const std::vector<std::filesystem::path>& files, const ImportOptions& options,
                          const Output& output, Progress& progress) {
  if (options.slot_minutes &&
      (*options.slot_minutes < 15 || 60 % *options.slot_minutes != 0 || *options.slot_minutes == 20))
    refuse("`slot_minutes` is {}. Use 15, 30 or 60.", *options.slot_minutes);
  if (files.empty()) refuse("No meter file is named.");
  const TimeZone known(options.timezone);
  Spool meters(output.scratch(), options.memory_bytes / 2);
  // Standard profiles are no customers, unless there is nothing else.
  Spool profiles(output.scratch().string() + "-profiles", options.memory_bytes / 8);
  std::vector<FileReport> profile_files;
  SkippedRows skipped(options.skipped_rows);
  ImportReport report;
  const auto pass_over = [&](const std::string& name) { report.passed_over.push_back(name); };
  const auto read = [&](const Input& input) {
    Intake intake(input, options, meters, skipped, progress);
    const Content content = read_input(intake);
    if (content == Content::kNothing) return pass_over(input.name);
    intake.finish();
    report.files.push_back(intake.report());
    if (content != Content::kProfiles || has_values(report.files)) return;
    Intake again(input, options, profiles, skipped, progress);
    again.report().format = Format::kMscons;
    read_mscons_profiles(again);
    profile_files.push_back(again.report());
  };
  for (const std::filesystem::path& file : files)
    for_each_input(file, output.scratch().string() + "-input", read, pass_over);
  report.skipped_rows = skipped.count();
  const bool has_only_profiles = !has_values(report.files) && has_values(profile_files);
  if (has_only_profiles) {
    report.files = profile_files;
    progress.warn(
        "The files hold standard profiles and no meter's readings, so the store's customers are profiles.");
  }
  if (!has_values(report.files)) refuse_as_empty(report, files[0]);

  Spool& spool = has_only_profiles ? profiles : meters;
  spool.sort_customers();
  build_store(output.draft(), spool, options, skipped, report, progress);
  report.skipped_rows = skipped.count();
  skipped.finish();
  if (report.without_feed_in > 0)
    progress.warn(fmt::format("The feed-in of {} is left out, wholly or in part. {}",
                              counted(report.without_feed_in, "customer"), report.feed_in_problem));
  if (!spool.recoded_id().empty()) {
    progress.warn(
        fmt::format("Some ids are not UTF-8, and were read as Windows-1252, such as {}. If that is wrong, "
                    "save the file as UTF-8.",
                    quote(spool.recoded_id())));
  }
  return report;
}

}  // namespace slpforge
