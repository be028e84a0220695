#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "engine/resources.hpp"
#include "market/mscons_file.hpp"
#include "market/workbook_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {
namespace {

ExportOptions export_options_of(const Arguments& arguments, const Model& model) {
  ExportOptions options;
  // A name may hold a comma.
  const bool is_one = arguments.has("profile") && model.find_profile(arguments.text("profile"));
  for (const std::string& name :
       is_one ? std::vector{arguments.text("profile")} : arguments.list("profile")) {
    const std::optional<int> profile = model.find_profile(name);
    if (!profile)
      refuse("--profile: the model has no profile {}. Use one from its profiles.csv.", quote(name));
    options.profiles.push_back(*profile);
  }
  if (options.profiles.empty()) {
    options.profiles.resize(model.profiles.size());
    std::iota(options.profiles.begin(), options.profiles.end(), 0);
  }
  options.slot_minutes = arguments.integer("slot-minutes").value_or(options.slot_minutes);
  if (options.slot_minutes != 15 && options.slot_minutes != 30 && options.slot_minutes != 60)
    refuse("--slot-minutes is {}. Use 15, 30 or 60.", options.slot_minutes);
  options.annual_kwh = arguments.number("annual-kwh").value_or(options.annual_kwh);
  if (options.annual_kwh <= 0.0 || options.annual_kwh > 1e15)
    refuse("--annual-kwh is {}. Give a year's consumption.", options.annual_kwh);
  options.year = arguments.integer("year").value_or(std::min(model.reference_year + 1, kLastYear - 1));
  if (options.year <= kFirstYear || options.year >= kLastYear)
    refuse("--year is {}. Give {} to {}.", options.year, kFirstYear + 1, kLastYear - 1);
  options.as_fractions = arguments.flag("fractions");
  options.style = arguments.choice("style", options.style);
  return options;
}

void warn_of_market_rules(Context& context, const Model& model, const ExportOptions& options) {
  if (!context.arguments().has("sender") || !context.arguments().has("receiver"))
    context.console().warn(
        "Placeholders stand for the market partners. Pass --sender and --receiver before the file is sent.");
  if (std::any_of(options.profiles.begin(), options.profiles.end(),
                  [&](int profile) { return model.profiles[profile].name.size() > 3; }))
    context.console().warn("The market allows a profile's name three characters, and some have more.");
}

Interchange interchange_of(const Arguments& arguments) {
  const std::optional<long long> fixed = environment_integer("SOURCE_DATE_EPOCH");
  return {arguments.text("sender", "9900000000000"), arguments.text("receiver", "9900000000000"),
          fixed ? Instant(std::chrono::seconds(*fixed))
                : std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now())};
}

void run_export(Context& context) {
  const Arguments& arguments = context.arguments();
  const std::string& format = arguments.text("format");
  if (format != "table" && format != "year" && format != "xlsx" && format != "mscons")
    refuse("--format is {}. Give table, year, xlsx or mscons.", quote(format));
  const std::filesystem::path folder = arguments.paths()[0];
  const Model model = read_model(folder, dates_of(arguments, "holidays")).assigned.model;
  const ExportOptions options = export_options_of(arguments, model);
  if (options.as_fractions && format != "year") refuse("--fractions is for --format year. Drop one.");
  const std::unique_ptr<Output> output = context.open_output(with_model_files(folder, {}));
  if (format == "table") write_typical_days(output->draft(), model, options);
  if (format == "year") write_year(output->draft(), model, options);
  if (format == "xlsx")
    write_workbook(output->draft(), model, read_versioned_json(folder / "summary.json", kModelFormatVersion),
                   options);
  if (format == "mscons") write_mscons(output->draft(), model, options, interchange_of(arguments));
  output->commit();
  if (format == "mscons") warn_of_market_rules(context, model, options);
  context.report(
      {{"format", format},
       {"profiles", options.profiles.size()},
       {"year", format == "table" ? Json() : Json(options.year)},
       {"slot_minutes", options.slot_minutes},
       {"annual_kwh", options.annual_kwh}},
      fmt::format("Wrote {}{} in slots of {} minutes, {}.\n",
                  counted(std::ssize(options.profiles), "profile"),
                  format == "table" ? "" : fmt::format(" for {}", options.year), options.slot_minutes,
                  options.as_fractions ? "as fractions of the year"
                                       : fmt::format("for {} kWh a year", with_commas(options.annual_kwh))));
}

}  // namespace

Command export_command() {
  return {
      .name = "export",
      .summary = "Write a model as typical days, a year's series, a workbook or market messages",
      .usage = "MODEL --format table|year|xlsx|mscons -o FILE [options]",
      .example = "model --format year --year 2028 --fractions -o 2028.csv",
      .least_operands = 1,
      .most_operands = 1,
      .options = {{"output,o", "FILE", "the file to write"},
                  {"format", "F", "table, year, xlsx or mscons"},
                  {"profile", "LIST", "(default: all)"},
                  {"year", "YEAR", "(default: the one after the model's reference year)"},
                  {"slot-minutes", "N", "15 (default), 30 or 60"},
                  {"annual-kwh", "KWH", "that the values are for (default 1000000)"},
                  {"fractions", "", "for year: shares that sum to 1"},
                  {"style", "S", "of CSV: plain (default), or german, with semicolons and decimal commas"},
                  {"holidays", "FILE", "more holidays than the model has"},
                  {"sender", "ID", "for mscons: the market partners' numbers (default: a placeholder)"},
                  {"receiver", "ID", "likewise"}},
      .run = run_export};
}

}  // namespace slpforge::cli
