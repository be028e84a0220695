#include "slpforge/export.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <numeric>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "api/series_input.hpp"
#include "api/weather_input.hpp"
#include "base/file.hpp"
#include "engine/resources.hpp"
#include "market/family_files.hpp"
#include "market/formula_book.hpp"
#include "market/losses.hpp"
#include "market/mscons_file.hpp"
#include "market/workbook_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge {
namespace {

Declaration declare_export(ExportSettings& settings, ExportOptions& inner) {
  return {
      &settings.model, nullptr,
      Options{
          output_option("FILE", "the file to write", settings.output),
          required(option({"format", "F",
                           "table, year, xlsx, formulas (a workbook that computes any customer's day), "
                           "mscons, or family, which goes by the file's ending: .csv, .xlsx or .edi"},
                          settings.format, inner.format)),
          series_option(settings.series, "offtake or feed-in"),
          option({"profile", "LIST", "(default: all)"}, settings.profile),
          option({"year", "YEAR", "(default: the one after the model's reference year)"}, settings.year,
                 inner.year),
          option({"slot-minutes", "N", "15 (default), 30 or 60"}, settings.slot_minutes, inner.slot_minutes),
          option({"annual-kwh", "KWH", "that the values are for (default {})"}, settings.annual_kwh,
                 inner.annual_kwh),
          option({"fractions", "", "for year: shares that sum to 1"}, settings.fractions, inner.as_fractions),
          option({"style", "S", "of CSV: plain (default), or german, with semicolons and decimal commas"},
                 settings.style, inner.style),
          option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                 settings.holidays),
          option({"sender", "ID", "for mscons: the market partners' numbers (default: a placeholder)"},
                 settings.sender),
          option({"receiver", "ID", "likewise"}, settings.receiver),
          option({"mscons-version", "V", "2.5 (default), or 2.4c, which expired on 1 October 2026"},
                 settings.mscons_version),
          option({"day-weights", "LIST",
                  "for family: of the day's mean temperature and those before (default 0.5,0.3,0.15,0.05)"},
                 settings.day_weights),
          option({"reference-temperature", "DEGREES", "for family (default 18)"},
                 settings.reference_temperature),
          option({"limiting-constant", "K", "for family: the least TMZ, 0 or 1 (default)"},
                 settings.limiting_constant)} +
          weather_options(settings,
                          "for year and mscons: the year's temperatures (default: normal weather)") +
          Options{option({"zone", "NAME", "whose weather, if there are several"}, settings.zone)}};
}

std::vector<int> profiles_named(const std::string& list, const Model& model) {
  std::vector<int> profiles(list.empty() ? model.profiles.size() : 0);
  std::iota(profiles.begin(), profiles.end(), 0);
  std::vector<std::string> names;
  if (model.find_profile(list)) {
    names = {list};  // A name may hold a comma.
  } else if (!list.empty()) {
    parse_value({"`profile`", list}, names);
  }
  for (const std::string& name : names) {
    const std::optional<int> profile = model.find_profile(name);
    if (!profile)
      refuse("`profile`: the model has no profile {}. Use one from its profiles.csv.", quote(name));
    profiles.push_back(*profile);
  }
  return profiles;
}

/// A family has the form that its file's ending names.
ExportFormat form_of(const ExportSettings& settings) {
  if (settings.format != ExportFormat::kFamily) return settings.format.value_or(ExportFormat::kTable);
  const std::string ending = lower(settings.output.extension().string());
  return ending == ".xlsx"                                             ? ExportFormat::kXlsx
         : ending == ".edi" || ending == ".mscons" || ending == ".txt" ? ExportFormat::kMscons
                                                                       : ExportFormat::kTable;
}

ExportOptions export_options_of(Session& session, const ExportSettings& settings, const Model& model) {
  ExportOptions options = session.resolve(
      settings, ExportOptions{.year = std::min(model.reference_year + 1, kLastYear - 1)}, declare_export);
  options.profiles = profiles_named(settings.profile, model);
  if (options.slot_minutes != 15 && options.slot_minutes != 30 && options.slot_minutes != 60)
    refuse("`slot_minutes` is {}. Use 15, 30 or 60.", options.slot_minutes);
  if (options.annual_kwh <= 0.0 || options.annual_kwh > 1e15)
    refuse("`annual_kwh` is {}. Give a year's consumption.", options.annual_kwh);
  if (options.year <= kFirstYear || options.year >= kLastYear)
    refuse("`year` is {}. Give {} to {}.", options.year, kFirstYear + 1, kLastYear - 1);
  using enum ExportFormat;
  if (options.as_fractions && options.format != kYear) refuse("`fractions` is for `format` year. Drop one.");
  const bool has_formulas = options.format == kFormulas;
  if (has_formulas) options.slot_minutes = model.clock.slot_minutes();
  if (has_formulas && !settings.annual_kwh) options.annual_kwh = 3500.0;
  const ExportFormat form = form_of(settings);
  const bool is_family = options.format == kFamily;
  constexpr const char* kNoFamily = "the format is not family";
  constexpr const char* kNoMessage = "the file is no market message";
  session.warn_of(
      {{"year", settings.year && form == kTable, "typical days are of no year"},
       {"holidays", !settings.holidays.empty() && options.format == kTable, "typical days have no dates"},
       {"annual_kwh", settings.annual_kwh && options.as_fractions, "fractions sum to 1"},
       {"annual_kwh", settings.annual_kwh && is_family, "a family is in K/h"},
       {"slot_minutes", settings.slot_minutes && settings.slot_minutes != options.slot_minutes,
        "formulas are for the model's own slots"},
       {"style", settings.style && form != kTable && form != kYear, "the file is no CSV"},
       {"weather", !settings.weather.empty() && options.format != kYear && options.format != kMscons,
        "typical days are at normal weather"},
       {"zone", !settings.zone.empty() && settings.weather.empty() && !is_family && !has_formulas,
        "there is no `weather`"},
       {"mscons_version", settings.mscons_version && form != kMscons, kNoMessage},
       {"sender", settings.sender && form != kMscons, kNoMessage},
       {"receiver", settings.receiver && form != kMscons, kNoMessage},
       {"day_weights", !settings.day_weights.empty() && !is_family, kNoFamily},
       {"reference_temperature", settings.reference_temperature && !is_family, kNoFamily},
       {"limiting_constant", settings.limiting_constant && !is_family, kNoFamily}});
  return options;
}

Interchange interchange_of(const ExportSettings& settings) {
  const std::optional<long long> fixed = environment_integer("SOURCE_DATE_EPOCH");
  return {settings.sender.value_or("9900000000000"), settings.receiver.value_or("9900000000000"),
          fixed ? Instant(std::chrono::seconds(*fixed))
                : std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()),
          settings.mscons_version.value_or(MsconsVersion::k25)};
}

/// Warns of all that keeps the messages from being valid, and notes it in the report.
template <class Write>
void export_messages(Session& session, const ExportSettings& settings, const Model& model,
                     const ExportOptions& options, Report& report, Write write) {
  const Interchange interchange = interchange_of(settings);
  const std::string name = write(interchange);
  std::vector<std::string> faults = mscons_faults(model, options, interchange);
  if (!settings.sender || !settings.receiver)
    faults.emplace_back(
        "Placeholders stand for the market partners. Pass `sender` and `receiver` before the file is sent.");
  for (const std::string& fault : faults) session.progress().warn("The messages are not valid. " + fault);
  report.json.update({{"mscons_version", name_of(interchange.version)},
                      {"valid", faults.empty()},
                      {"market_file_name", name}});
  if (faults.empty()) report.text += fmt::format("Send it under the name {}.\n", name);
}

Report describe_export(const Model& model, const ExportOptions& options) {
  const bool is_family = options.format == ExportFormat::kFamily;
  const bool has_year = options.format != ExportFormat::kTable && !is_family;
  const std::vector<std::string> lost = lost_in_export(model, options);
  Report report{{{"format", name_of(options.format)},
                 {"profiles", options.profiles.size()},
                 {"year", has_year ? Json(options.year) : Json()},
                 {"slot_minutes", options.slot_minutes},
                 {"annual_kwh", options.annual_kwh},
                 {"weather", options.weather != nullptr ? "actual" : "normal"},
                 {"series", name_of(model.solar ? Flow::kFeedIn : Flow::kOfftake)},
                 {"lost", lost}},
                fmt::format("Wrote {}{} in slots of {} minutes, {}.\n",
                            counted(std::ssize(options.profiles), "profile"),
                            options.format == ExportFormat::kFormulas
                                ? fmt::format(" for {} to {}", options.year, options.year + kFormulaYears - 1)
                            : has_year ? fmt::format(" for {}", options.year)
                                       : "",
                            options.slot_minutes,
                            is_family ? "as curves by temperature in K/h"
                            : options.as_fractions
                                ? "as fractions of the year"
                                : fmt::format("for {} kWh a year", with_commas(options.annual_kwh)))};
  if (!lost.empty())
    report.text += fmt::format("Lost, as the file cannot hold it:\n  {}\n", join(lost, "\n  "));
  return report;
}

int normal_zone_named(const std::string& name, const Model& model) {
  if (!model.weather || model.weather->basis->zones.size() <= 1) return 0;
  std::vector<std::string> names;
  for (const NormalWeather& normal : model.weather->basis->zones) {
    if (normal.zone == name) return static_cast<int>(names.size());
    names.push_back(quote(normal.zone));
  }
  refuse("This format is for one weather zone. Pass `zone` with one of {}.", join(names));
}

Report export_family(Session& session, const ExportSettings& settings, const AssignedModel& assigned,
                     const ExportOptions& options) {
  FamilyRule rule;
  rule = {settings.day_weights.empty() ? rule.weights : settings.day_weights,
          settings.reference_temperature.value_or(rule.reference),
          settings.limiting_constant.value_or(rule.limit)};
  const FamilyFiles files(assigned, options, rule, normal_zone_named(settings.zone, assigned.model));
  const std::vector<std::filesystem::path> inputs = with_model_files(settings.model, {});
  const std::unique_ptr<Output> output = session.open_output(settings, inputs);
  const std::filesystem::path works_path =
      std::filesystem::path(settings.output).replace_extension(".specific_work.csv");
  // The forms of one family share this file.
  const bool is_ours =
      is_regular_file(works_path) && read_text(works_path).find("specific_work_kwh_per_kelvin") < 64;
  Output works({works_path, settings.force || is_ours, {}, inputs});
  Report report = describe_export(assigned.model, options);
  const ExportFormat form = form_of(settings);
  if (form == ExportFormat::kTable) files.write_table(output->draft());
  if (form == ExportFormat::kXlsx) files.write_workbook(output->draft());
  if (form == ExportFormat::kMscons)
    export_messages(session, settings, assigned.model, options, report, [&](const Interchange& interchange) {
      return files.write_messages(output->draft(), interchange);
    });
  files.write_specific_work(works.draft());
  works.commit();
  output->commit();

  const Family& first = files.families()[0];
  std::vector<int> unseen;
  for (const FamilyCurve& curve : first.curves) {
    if (!curve.is_seen) unseen.push_back(curve.celsius);
  }
  report.json.update({{"day_weights", rule.weights},
                      {"reference_temperature", rule.reference},
                      {"limiting_constant", rule.limit},
                      {"annual_tmz", first.annual_tmz},
                      {"unseen_temperatures", unseen},
                      {"specific_work", works_path.string()}});
  report.text += fmt::format(
      "The curves run from {} to {} °C; {} of them are for temperatures that the training did not see.\n"
      "A customer's specific work is its annual consumption over {} K, and stands in {}.\n",
      first.curves.front().celsius, first.curves.back().celsius, unseen.size(), with_commas(first.annual_tmz),
      works_path.string());
  return report;
}

Report do_export(Session& session, const ExportSettings& settings) {
  if (settings.series == Flow::kNet)
    refuse(
        "The net load has no profile, as each customer has its own mix of the flows. Export `series` offtake "
        "and `series` feed-in.");
  const FlowModels models(settings.model, settings.series, holidays_of(settings));
  const AssignedModel& assigned = models.chosen().assigned;
  const Model& model = assigned.model;
  ExportOptions options = export_options_of(session, settings, model);
  if (options.format == ExportFormat::kFamily) return export_family(session, settings, assigned, options);
  const WeatherRequest request(settings, model.clock.timezone);
  const std::vector<Date> year =
      dates_between(make_date(options.year, 1, 1), make_date(options.year, 12, 31));
  const bool is_dated = options.format == ExportFormat::kYear || options.format == ExportFormat::kMscons;
  std::optional<ForecastWeather> weather;
  if (is_dated) {
    const CustomerEntry anyone{.zone = settings.zone};
    options.weather =
        weather.emplace(session, request, assigned, std::span(&anyone, 1), year.front(), year.back()).known();
    weather->report(session.progress(), year);
  }
  const std::unique_ptr<Output> output =
      session.open_output(settings, with_model_files(settings.model, request.with_files({})));
  using enum ExportFormat;
  const ExportFormat format = options.format;
  if (format == kTable) write_typical_days(output->draft(), model, options);
  if (format == kYear) write_year(output->draft(), model, options);
  if (format == kFormulas)
    write_formula_book(output->draft(), model, options, normal_zone_named(settings.zone, model));
  if (format == kXlsx)
    write_workbook(output->draft(), model,
                   read_versioned_json(
                       (models.feed_in ? settings.model / kFeedInFolder : settings.model) / "summary.json",
                       kModelFormatVersion),
                   options);
  Report report = describe_export(model, options);
  if (format == kMscons)
    export_messages(session, settings, model, options, report, [&](const Interchange& interchange) {
      return write_mscons(output->draft(), model, options, interchange);
    });
  output->commit();
  return report;
}

}  // namespace

ExportResult run_export(const ExportSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Call(), [&](Session& session) { return do_export(session, settings); });
  return {report.result(), report.json.at("profiles")};
}

Command export_command() {
  return make_command({"export",
                       "Write a model as typical days, a year's series, a workbook or market messages",
                       "MODEL --format table|year|xlsx|formulas|mscons|family -o FILE [options]",
                       "model --format year --year 2028 --fractions -o 2028.csv",
                       {},
                       {"output", "format", "year", "profile"}},
                      declare_export, run_export);
}

}  // namespace slpforge
