#include "slpforge/assign.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/customer_warnings.hpp"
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
  return {&settings.model,
          &settings.stores,
          {output_option("FILE", "the CSV to write; forecast takes it as --customers", settings.output),
           option({"min-days", "N",
                   "a customer with fewer days of readings gets the profile of all (default {})"},
                  settings.min_days, inner.min_days)}};
}

/// Returns how many got the profile of all.
int write_matches(const std::filesystem::path& path, const Layout& layout, const Model& model,
                  const std::vector<Match>& matches) {
  CsvWriter file(path, {"customer", "profile", "annual_kwh", "days"});
  int undecided = 0;
  for (std::size_t customer = 0; customer < matches.size(); ++customer) {
    const Match& match = matches[customer];
    const std::string& profile = model.profiles[match.profile].name;
    file.text(layout.customers[customer])
        .text(profile)
        .number(match.annual_kwh, 7)
        .number(match.days, 6)
        .end_row();
    undecided += profile == kAllProfile ? 1 : 0;
  }
  file.finish();
  return undecided;
}

Report do_assign(Session& session, const AssignSettings& settings) {
  const int least_days = session.resolve(settings, AssignOptions(), declare_assign).min_days;
  const JoinedStores stores(settings.stores);
  const Layout& layout = stores.layout();
  const Model model = read_model(settings.model, layout.clock.holidays.listed()).assigned.model;
  require_same_clock(layout, model);
  const std::unique_ptr<Output> output =
      session.open_output(settings, with_model_files(settings.model, settings.stores));
  const Panel panel(stores, session.engine());
  warn_of_spikes(panel);
  const std::vector<Match> matches = assign_profiles(panel, model, least_days);
  if (!output) return {};

  const int undecided = write_matches(output->draft(), layout, model, matches);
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
  const Report report = run_session(runtime, Sharing::kAllRanks,
                                    [&](Session& session) { return do_assign(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("with_all_profile")};
}

Command assign_command() {
  return make_command({"assign", "Find the profiles of customers that a model has not seen",
                       "MODEL STORE... -o FILE [options]", "model newcomers.h5 -o newcomers.csv"},
                      declare_assign, run_assign);
}

}  // namespace slpforge
