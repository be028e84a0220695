#include "slpforge/assign.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/customer_warnings.hpp"
#include "api/sample_input.hpp"
#include "api/weather_input.hpp"
#include "base/csv_writer.hpp"
#include "model/model_folder.hpp"
#include "scoring/assign.hpp"
#include "store/joined_stores.hpp"

namespace slpforge {
namespace {

struct AssignOptions {
  int min_days = 7;
};

Declaration declare_assign(AssignSettings& settings, AssignOptions& inner) {
  return {
      &settings.model, &settings.stores,
      Options{
          output_option("FILE", "the CSV to write; forecast takes it as --customers", settings.output),
          option({"min-days", "N",
                  "a customer with fewer days of readings gets the profile of all (default {})"},
                 settings.min_days, inner.min_days),
          option({"attributes", "FILE",
                  "customer and its attributes: give each its class by the rules, and not by its readings"},
                 settings.attributes)} +
          weather_options(settings, "temperatures of the readings, so that annual_kwh is at normal weather")};
}

/// Returns how many got the profile of all.
int write_matches(const std::filesystem::path& path, const Layout& layout, const Model& model,
                  const std::vector<Match>& matches, const KnownWeather* weather) {
  const bool has_zones = weather != nullptr && !weather->name_of(0).empty();
  CsvWriter file(path);
  file.text("customer").text("profile").text("annual_kwh").text("days");
  if (has_zones) file.text("zone");
  file.end_row();
  int undecided = 0;
  for (std::size_t customer = 0; customer < matches.size(); ++customer) {
    const Match& match = matches[customer];
    const std::string& profile = model.profiles[match.profile].name;
    file.text(layout.customers[customer]).text(profile).number(match.annual_kwh, 7).number(match.days, 6);
    if (has_zones) file.text(weather->name_of(weather->zone_of(static_cast<int>(customer))));
    file.end_row();
    undecided += profile == kAllProfile ? 1 : 0;
  }
  file.finish();
  return undecided;
}

std::vector<int> classes_by_rules(Session& session, const AssignSettings& settings, const Layout& layout,
                                  const AssignedModel& assigned, std::span<const Match> matches) {
  std::vector<std::string> warnings;
  Attributes attributes = attributes_in(settings.attributes, layout, style_of(settings), warnings)
                              .for_customers(layout.customers);
  for (const std::string& warning : warnings) session.progress().warn(warning);
  std::vector<double> annual_kwh;
  for (const Match& match : matches) annual_kwh.push_back(match.annual_kwh);
  attributes.add_annual_kwh(annual_kwh);
  const ProfileChoice choice = choose_profiles({assigned.model, {}, {}}, attributes);
  report_choice(session.progress(), assigned, choice, "`attributes`");
  return choice.profile_of;
}

Report do_assign(Session& session, const AssignSettings& settings) {
  const int least_days = session.resolve(settings, AssignOptions(), declare_assign).min_days;
  const JoinedStores stores(settings.stores);
  const Layout& layout = stores.layout();
  const AssignedModel assigned = read_model(settings.model, layout.clock.holidays.edits()).assigned;
  const Model& model = assigned.model;
  require_same_clock(layout, model);
  const WeatherRequest request(settings, layout.clock.timezone);
  const ForecastWeather weather(session, request, assigned, entries_of(layout.customers), layout.first_date,
                                layout.last_date());
  std::vector<std::filesystem::path> inputs = settings.stores;
  if (!settings.attributes.empty()) inputs.push_back(settings.attributes);
  const std::unique_ptr<Output> output =
      session.open_output(settings, with_model_files(settings.model, request.with_files(inputs)));
  weather.report(session.progress(), dates_between(layout.first_date, layout.last_date()));
  const Panel panel(stores, session.engine());
  warn_of_spikes(panel);
  std::vector<Match> matches = assign_profiles(panel, model, least_days, weather.known());
  session.warn_of(
      {{"attributes", !settings.attributes.empty() && model.classes.empty(), "the model has no classes"}});
  if (!settings.attributes.empty() && !model.classes.empty())
    matches = assign_profiles(panel, model, least_days, weather.known(),
                              classes_by_rules(session, settings, layout, assigned, matches));
  if (!output) return {};

  const int undecided = write_matches(output->draft(), layout, model, matches, weather.known());
  output->commit();
  const std::string rest =
      fmt::format(" The profile of all went to {} with under {} of readings or no consumption.", undecided,
                  counted(least_days, "day"));
  return {{{"customers", matches.size()}, {"with_all_profile", undecided}},
          fmt::format("Wrote the profiles of {} to {}.{}\n", counted(std::ssize(matches), "customer"),
                      settings.output.string(), undecided > 0 ? rest : "")};
}

}  // namespace

AssignResult run_assign(const AssignSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("assign", settings, declare_assign),
                                    [&](Session& session) { return do_assign(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("with_all_profile")};
}

Command assign_command() {
  return make_command({"assign", "Find the profiles of customers that a model has not seen",
                       "MODEL STORE... -o FILE [options]", "model newcomers.h5 -o newcomers.csv"},
                      declare_assign, run_assign);
}

}  // namespace slpforge
