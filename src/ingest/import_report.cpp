#include "ingest/import_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <vector>

namespace slpforge {
namespace {

std::vector<std::string> unit_names(const FileReport& file) {
  std::vector<std::string> names;
  for (const Unit unit : file.units) names.push_back(name_of(unit));
  return names;
}

template <class Names>
std::string quoted_list(const Names& names) {
  constexpr std::size_t kShown = 6;
  std::vector<std::string> shown;
  for (auto name = names.begin(); name != names.end() && shown.size() < kShown; ++name)
    shown.push_back(quote(*name));
  return join(shown) + (names.size() > kShown ? fmt::format(" and {} more", names.size() - kShown) : "");
}

std::string role_in_words(const ColumnRole& one) {
  return fmt::format("{}{}{}, as {}", name_of(one.role), one.unit ? " in " + name_of(*one.unit) : "",
                     one.flow == Flow::kFeedIn ? " (feed-in)" : "", one.why);
}

/// A line for each column, or for a long run of columns that are alike.
std::string describe_roles(const std::vector<ColumnRole>& roles) {
  std::string text;
  for (auto first = roles.begin(); first != roles.end();) {
    const std::string role = role_in_words(*first);
    const auto end =
        std::find_if(first, roles.end(), [&](const ColumnRole& one) { return role_in_words(one) != role; });
    const bool is_run = end - first > 3;
    text += fmt::format("    {}{}: {}\n", quote(first->column),
                        is_run ? " to " + quote((end - 1)->column) : "", role);
    first = is_run ? end : first + 1;
  }
  return text;
}

/// All that is said of a file but its name and its counts.
std::string how_it_was_read(const FileReport& file) {
  std::string text;
  std::vector<std::string> columns;
  for (auto [role, name] : file.columns) {
    std::replace(role.begin(), role.end(), '_', ' ');
    columns.push_back(role + " " + quote(name));
  }
  if (!columns.empty()) text += fmt::format("  Columns: {}.\n", join(columns));
  if (!file.unused_columns.empty())
    text += fmt::format("  Not used: {}.\n", quoted_list(file.unused_columns));
  text += fmt::format("  {} in {}, stamped {}{}.\n", file.registers ? "Running totals" : "Values",
                      file.units.empty() ? "no unit" : join(unit_names(file), " and "),
                      file.registers ? "" : fmt::format("at the {} ", name_of(file.stamp)),
                      file.timezone.empty() ? "with offsets or in UTC" : "in " + file.timezone);
  if (!file.channels.empty()) text += fmt::format("  Consumption: {}.\n", quoted_list(file.channels));
  if (!file.feed_in_channels.empty())
    text += file.feed_in_channels.contains("")
                ? "  It holds feed-in.\n"
                : fmt::format("  Feed-in: {}.\n", quoted_list(file.feed_in_channels));
  for (const std::string& sentence : file.assumptions) text += fmt::format("  {}\n", sentence);
  return text;
}

std::string describe_alike(std::span<const FileReport* const> files, const ImportOptions& options,
                           bool with_roles) {
  constexpr std::array kFormats = {
      "", "", "MSCONS", "NEM12", "Green Button", "Irish CER text", "a Spanish load curve", "EIEP13A", "SDAT"};
  FileReport all;
  for (const FileReport* file : files) {
    all.values += file->values;
    all.estimated += file->estimated;
    all.unusable += file->unusable;
    for (const auto& [name, channel] : file->left_out)
      all.left_out[name] = {channel.reason, all.left_out[name].values + channel.values,
                            all.left_out[name].sum + channel.sum};
  }
  const FileReport& first = *files[0];
  const std::string kind = first.format != Format::kTable ? kFormats[static_cast<std::size_t>(first.format)]
                           : first.layout == TableLayout::kDays ? "a table with a row a day"
                                                                : "a " + name_of(first.layout) + " table";
  std::string text =
      fmt::format("{}{}: {} of {}.\n{}", first.file,
                  files.size() > 1 ? fmt::format(" and {} more like it", files.size() - 1) : "", kind,
                  counted(all.values, "value"), how_it_was_read(first));
  if (with_roles && !first.roles.empty()) text += "  Roles:\n" + describe_roles(first.roles);
  if (all.estimated > 0)
    text +=
        fmt::format("  Estimates and substitutes: {}, {}.\n", with_commas(static_cast<double>(all.estimated)),
                    options.measured_only ? "left missing" : "kept (--measured-only)");
  if (all.unusable > 0)
    text +=
        fmt::format("  Left missing, as they are flagged unusable: {}.\n", counted(all.unusable, "value"));
  for (const auto& [name, channel] : all.left_out)
    text += fmt::format("  Left out as {}: {}, {} that sum to {}.\n", channel.reason, quote(name),
                        counted(channel.values, "value"), with_commas(channel.sum, 3));
  return text;
}

}  // namespace

Json summarise(const ImportReport& report, const ImportOptions& options) {
  Json files = Json::array();
  for (const FileReport& file : report.files) {
    Json columns = Json::object();
    for (const auto& [role, name] : file.columns) columns[role] = name;
    Json roles = Json::array();
    // A wide table's customers are in the store.
    for (const ColumnRole& one : std::span(file.roles).first(std::min<std::size_t>(file.roles.size(), 200)))
      roles.push_back({{"column", one.column}, {"role", name_of(one.role)}, {"why", one.why}});
    Json left_out = Json::array();
    for (const auto& [name, channel] : file.left_out)
      left_out.push_back(
          {{"channel", name}, {"reason", channel.reason}, {"values", channel.values}, {"sum", channel.sum}});
    files.push_back({{"file", file.file},
                     {"format", name_of(file.format)},
                     {"layout", file.format == Format::kTable ? Json(name_of(file.layout)) : Json()},
                     {"columns", columns},
                     {"roles", roles},
                     {"unused_columns", file.unused_columns},
                     {"unit", join(unit_names(file), ",")},
                     {"register", file.registers},
                     {"stamp", name_of(file.stamp)},
                     {"local_time", !file.timezone.empty()},
                     {"timezone", file.timezone.empty() ? Json() : Json(file.timezone)},
                     {"values", file.values},
                     {"estimated", file.estimated},
                     {"unusable", file.unusable},
                     {"channels", file.channels},
                     {"feed_in_channels", file.feed_in_channels},
                     {"left_out", left_out},
                     {"assumptions", file.assumptions}});
  }
  return {{"files", files},
          {"stores", report.stores},
          {"passed_over", report.passed_over},
          {"measured_only", options.measured_only},
          {"interval_minutes", report.interval_minutes},
          {"duplicates", report.duplicates},
          {"conflicts", report.conflicts},
          {"replaced", report.replaced},
          {"register_resets", report.register_resets},
          {"incomplete_slots", report.incomplete_slots},
          {"skipped_rows", report.skipped_rows}};
}

std::string describe_in_words(const ImportReport& report, const ImportOptions& options, int slot_minutes,
                              bool with_roles) {
  std::map<std::string, std::size_t> places;
  std::vector<std::vector<const FileReport*>> groups;
  for (const FileReport& file : report.files) {
    const auto [entry, is_new] =
        places.try_emplace(name_of(file.format) + how_it_was_read(file), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(&file);
  }
  std::string text = report.stores.empty()
                         ? ""
                         : fmt::format("Taken over from earlier imports: {}.\n", quoted_list(report.stores));
  for (const std::vector<const FileReport*>& group : groups)
    text += describe_alike(group, options, with_roles);
  if (!report.passed_over.empty())
    text += fmt::format("Passed over, as not meter files: {}.\n", quoted_list(report.passed_over));
  if (!report.files.empty())
    text += fmt::format("Intervals last {} minutes{}.\n", fmt::join(report.interval_minutes, " and "),
                        report.interval_minutes == std::vector{slot_minutes}
                            ? ""
                            : fmt::format(", and are summed to {}", slot_minutes));
  if (report.incomplete_slots > 0)
    text += fmt::format("Left missing: {}.\n", counted(report.incomplete_slots, "incomplete slot"));
  if (report.duplicates > 0)
    text += fmt::format("Dropped {}.\n", counted(report.duplicates, "exact duplicate"));
  if (report.replaced > 0)
    text +=
        fmt::format("Replaced by a later message or another meter: {}.\n", counted(report.replaced, "value"));
  if (report.conflicts > 0)
    text += fmt::format("Settled by --conflicts {}: {}.\n", name_of(options.conflicts),
                        counted(report.conflicts, "conflict"));
  if (report.register_resets > 0)
    text +=
        fmt::format("Left missing where a register fell: {}.\n", counted(report.register_resets, "interval"));
  return text;
}

}  // namespace slpforge
