#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>
#include "api/command.hpp"
#include "api/sample_input.hpp"
#include "base/text.hpp"
#include "derive/classes.hpp"
#include "derive/warnings.hpp"
#include "model/classes_file.hpp"
#include "sample/estimate.hpp"
#include "sample/loads.hpp"
#include "sample/meter_days.hpp"
#include "slpforge/estimate.hpp"

namespace slpforge {
namespace {

struct EstimateOptions {
  bool screens = true;
  std::string group_column = "group";
};

Declaration declare_estimate(EstimateSettings& settings, EstimateOptions& inner) {
  return {
      nullptr, &settings.stores,
      Options{output_option("FILE", "the CSV to write", settings.output),
              option({"annual", "FILE", "customer,annual_kwh[,year] (default: from a year of readings)"},
                     settings.annual),
              option({"groups", "FILE", "customer,group: each group is a class"}, settings.groups),
              option({"group-column", "NAME", "the column of --groups to use (default {})"},
                     settings.group_column, inner.group_column),
              option({"classes", "FILE", "in its place, a model's classes.csv"}, settings.classes)} +
          sample_options(settings, "customer, and the columns that --classes and --population need") +
          Options{
              option({"from", "DATE", "the first date to write (default: the stores' first)"}, settings.from),
              option({"to", "DATE", "the last date to write (default: the stores' last)"}, settings.to),
              option({"screen", "yes|no", "leave out faulty meters and days (default {})"}, settings.screen,
                     inner.screens)}};
}

AnnualOptions annual_for_estimate(const EstimateSettings& settings, const Layout& layout,
                                  std::vector<std::string>& warnings) {
  if (!settings.annual.empty())
    return {AnnualSource::kFile, read_customers(settings.annual, style_of(settings))};
  const std::string problem = fmt::format("The readings span {}, which does not show a year's consumption.",
                                          counted(layout.days, "day"));
  if (layout.days < 14) refuse("{} Pass `annual`.", problem);
  if (layout.days < 330)
    warnings.push_back(problem + " So the level of the estimates is a guess. Pass `annual`.");
  return {};
}

std::vector<EstimatedClass> classes_to_estimate(const EstimateSettings& settings,
                                                const EstimateOptions& options, const Layout& layout,
                                                const Sample& sample, std::vector<std::string>& warnings) {
  constexpr int kEnough = 5;
  const std::vector<double> annual_kwh = latest_of_all(sample.population.training_kwh, layout);
  std::vector<EstimatedClass> classes;
  if (!settings.groups.empty()) {
    const Classes groups =
        match_classes(layout, sample.population, read_groups(settings.groups, options.group_column), 1);
    warnings.insert(warnings.end(), groups.warnings.begin(), groups.warnings.end());
    for (const std::string& name : groups.names) classes.push_back({name, {}});
    for (int customer = 0; customer < layout.customer_count(); ++customer) {
      if (groups.labels[customer] >= 0) classes[groups.labels[customer]].members.push_back(customer);
    }
  }
  const ClassRules rules = settings.classes.empty() ? ClassRules() : read_classes(settings.classes);
  require_attributes_of(rules, sample.attributes);
  const Classifier classifier(rules, sample.attributes);
  for (const std::string& name : profiles_in(rules))
    classes.push_back({name, classifier.members_of(name, annual_kwh, kEnough)});
  EstimatedClass& all = classes.emplace_back(EstimatedClass{std::string(kAllProfile), {}});
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (annual_kwh[customer] > 0.0) all.members.push_back(customer);
  }
  for (const EstimatedClass& one : classes) {
    if (std::ssize(one.members) < kEnough)
      warnings.push_back(fmt::format("Class {} has {}, and could show single households. Do not publish it.",
                                     quote(one.name), counted(std::ssize(one.members), "meter")));
  }
  return classes;
}

/// The median half-width, in percent. Null if no interval has one.
Json usual_precision(const Matrix<LoadEstimate>& estimates, std::size_t of_class) {
  std::vector<double> widths;
  for (std::size_t row = 0; row < estimates.rows(); ++row) {
    const LoadEstimate& one = estimates(row, of_class);
    if (one.meters > 1 && one.kwh > 0.0) widths.push_back(50.0 * (one.high - one.low) / one.kwh);
  }
  return widths.empty() ? Json() : Json(median_of(std::move(widths)));
}

Report do_estimate(Session& session, const EstimateSettings& settings) {
  const EstimateOptions options = session.resolve(settings, EstimateOptions(), declare_estimate);
  if (!settings.groups.empty() && !settings.classes.empty())
    refuse("`groups` and `classes` are both given. Keep one.");
  session.warn_of(
      {{"attributes", !settings.attributes.empty() && settings.classes.empty() && settings.population.empty(),
        "there is neither `classes` nor `population`"},
       {"group_column", settings.group_column && settings.groups.empty(), "there are no `groups`"}});
  const JoinedStores stores(settings.stores);
  const Layout& layout = stores.layout();
  layout.require_whole_minutes();
  const Layout wanted = stores_between(stores, settings.from, settings.to)->layout();
  std::vector<std::string> warnings;
  const AnnualOptions annual = annual_for_estimate(settings, layout, warnings);
  const SampleOptions sampling{options.screens, design_of(settings),
                               attributes_in(settings.attributes, layout, style_of(settings), warnings)};
  std::vector<std::filesystem::path> inputs = settings.stores;
  for (const std::filesystem::path& path : {settings.annual, settings.attributes, settings.population,
                                            settings.weights, settings.groups, settings.classes}) {
    if (!path.empty()) inputs.push_back(path);
  }
  const std::unique_ptr<Output> output = session.open_output(settings, inputs);

  Panel panel(stores, session.engine(), kEstimateBytes);
  const Sample sample = prepare_sample(panel, {}, annual, sampling, true);
  const std::vector<EstimatedClass> classes =
      classes_to_estimate(settings, options, layout, sample, warnings);
  if (!sample.population.left_out.empty())
    warnings.push_back(fmt::format("Left out: {}.", left_out_in_words(sample.population)));
  if (!sample.population.faults.empty())
    warnings.push_back(fmt::format(
        "Screening found faults: {}. Their meters or days are left out, and slpforge info lists them.",
        count_by_kind(sample.population.faults)));
  for (const std::string& warning : warnings) session.progress().warn(warning);
  std::vector<int> layers(wanted.days);
  std::iota(layers.begin(), layers.end(), layout.layer_of(wanted.first_date, false));
  layers = with_second_passes(layout, std::move(layers));
  const Matrix<LoadEstimate> estimates = estimate_loads(panel, sample, classes, layers);
  if (!output) return {};
  const std::int64_t intervals = write_estimates(output->draft(), layout, classes, layers, estimates);
  output->commit();

  Report report{{{"customers", sample.population.included},
                 {"left_out", sample.population.left_out.size()},
                 {"intervals", intervals},
                 {"timezone", layout.clock.timezone},
                 {"profiles", Json::array()}},
                fmt::format("Wrote the load of 1,000,000 kWh a year in {} to {}.\n",
                            counted(intervals, "interval"), settings.output.string())};
  for (std::size_t at = 0; at < classes.size(); ++at) {
    const Json width = usual_precision(estimates, at);
    report.json["profiles"].push_back({{"name", classes[at].name},
                                       {"meters", classes[at].members.size()},
                                       {"median_half_width_percent", width}});
    report.text += fmt::format(
        "  {}: {}{}\n", quote(classes[at].name), counted(std::ssize(classes[at].members), "meter"),
        width.is_null() ? ""
                        : fmt::format(", and a median of ±{:.1f} % at 90 % confidence", width.get<double>()));
  }
  return report;
}

}  // namespace

EstimateResult run_estimate(const EstimateSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("estimate", settings, declare_estimate),
                                    [&](Session& session) { return do_estimate(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("intervals")};
}

Command estimate_command() {
  return make_command({"estimate",
                       "Measure each class's load in real intervals, with its interval",
                       "STORE... -o FILE [options]",
                       "meters.h5 -o measured.csv --groups classes.csv",
                       {},
                       {"output", "groups", "annual"}},
                      declare_estimate, run_estimate);
}

}  // namespace slpforge
