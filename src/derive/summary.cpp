#include "derive/summary.hpp"

#include <nlohmann/json.hpp>

#include "base/option_names.hpp"
#include "derive/findings.hpp"
#include "derive/grid_file.hpp"
#include "derive/series_folder.hpp"
#include "derive/warnings.hpp"
#include "model/profile_names.hpp"
#include "sample/flags.hpp"
#include "scoring/score_summary.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

template <class Enum>
Json names(const std::vector<Enum>& values) {
  Json list = Json::array();
  for (const Enum value : values) list.push_back(name_of(value));
  return list;
}

Json describe_unseen(const std::optional<Unseen>& unseen, std::uint64_t seed) {
  if (!unseen) return {};
  const Standing& standing = unseen->standing;
  Json summary = {{"customers", unseen->customers},
                  {"are", unseen->are_test_customers ? "test_customers" : "held_out"},
                  {"fallen_customers", unseen->fallen},
                  {"portfolios", {{"count", unseen->portfolios.count}, {"size", unseen->portfolios.size}}},
                  {"errors", describe(standing.score)}};
  compare(summary, "baseline", standing.baseline, standing.score, seed);
  if (unseen->legacy_score) compare(summary, "legacy", unseen->legacy_score, standing.score, seed);
  add_weather_scores(summary, standing.at_normal_weather, standing.score, seed);
  return summary;
}

Json describe_worth(const Worth& worth, const DeriveOptions& options) {
  const double saving = worth.today.per_mwh - worth.model.per_mwh;
  return {{"against", options.legacy ? "legacy" : "baseline"},
          {"mean_price_per_mwh", worth.mean_price},
          {"priced_by_file_percent",
           options.prices && options.prices->series ? Json(100.0 * worth.model.priced_share) : Json()},
          {"cost_per_mwh", worth.model.per_mwh},
          {"former_cost_per_mwh", worth.today.per_mwh},
          {"saving_per_mwh", saving},
          {"saving_per_gwh", 1000.0 * saving}};
}

Json describe_profile(const Model& model, std::size_t profile, const std::string& name,
                      const ProfileSize& size, const ProfileSize& all, std::span<const Precision> precision) {
  Json facts = {{"name", model.profiles[profile].name},
                {"description", name},
                {"customers", size.customers},
                {"energy_share", size.annual_kwh / all.annual_kwh}};
  if (precision.empty() || std::isnan(precision[profile].usual)) return facts;
  facts["half_width_percent"] = 100.0 * precision[profile].usual;
  facts["meters_needed"] = precision[profile].meters_needed();
  facts["precision"] = precision_in_words(precision[profile]);
  return facts;
}

Json describe_classes(const Derivation& result) {
  const Profiles& profiles = result.profiles;
  const std::vector<ProfileSize> sizes = sizes_behind(profiles, result.population);
  const std::vector<std::string> names = profile_names(profiles.model);
  Json list = Json::array();
  for (std::size_t profile = profiles.first_class(); profile + 1 < sizes.size(); ++profile)
    list.push_back(describe_profile(profiles.model, profile, names[profile], sizes[profile], sizes.back(),
                                    result.precision));
  return list;
}

Json describe_screening(const Population& population) {
  Json kinds = Json::object();
  for (const Fault& fault : population.faults)
    kinds[name_of(fault.kind)] = kinds.value(name_of(fault.kind), 0) + 1;
  return {{"customers", count_faulty(population.faults)}, {"findings", kinds}};
}

Json describe_chosen(const Derivation& result, const Recipe& recipe) {
  const Cell& cell = result.grid[result.chosen].cell;
  Json indices = Json::object();
  for (const Index index : recipe.indices) {
    const std::optional<double>& value = result.diagnostics.indices[index];
    indices[index_key(index)] = value ? Json(*value) : Json();
  }
  return {{"day_types", cell.day_types},
          {"profiles", cell.profiles},
          {"metric", name_of(cell.metric)},
          {"init", name_of(cell.init)},
          {"fuzzifier", cell.fuzzifier},
          {"day_types_used", result.profiles.model.calendar.size()},
          {"profiles_used", count_profiles(result.profiles)},
          {"distinct_patterns", result.diagnostics.distinct_patterns},
          {"restarts_on", result.diagnostics.sampled ? "sample" : "all rows"},
          {"indices", indices}};
}

}  // namespace

Json describe_inputs(const std::vector<InputFile>& inputs) {
  Json list = Json::array();
  for (const InputFile& input : inputs)
    list.push_back({{"role", input.role}, {"path", input.path}, {"checksum", "xxh128:" + input.checksum}});
  return list;
}

Json summarise(const Derivation& result, const Layout& layout, const DeriveOptions& options,
               const std::vector<InputFile>& inputs, const std::string& device) {
  const std::uint64_t seed = options.recipe.clustering.seed;
  Json summary = {{"version", version()},
                  {"findings", findings(result, options)},
                  {"chosen", describe_chosen(result, options.recipe)},
                  {"scored_on", result.has_test ? "test" : "held_out"},
                  {"unseen", describe_unseen(result.unseen, seed)},
                  {"errors", describe(result.score)}};
  compare(summary, "baseline", result.baseline_score, result.score, seed);
  add_weather_scores(summary, result.score_at_normal_weather, result.score, seed);
  summary["market"] = describe_market(result.market, seed);
  summary["level_bias_percent"] = result.level_bias ? Json(100.0 * *result.level_bias) : Json();
  if (options.legacy) compare(summary, "legacy", result.legacy_score, result.score, seed);
  if (result.worth) summary["worth"] = describe_worth(*result.worth, options);
  if (result.groups) {
    compare(summary, "groups", result.groups->score, result.score, seed);
    summary["group_profiles"] = describe_profiles(result.groups->profiles, result.population);
  }
  if (options.recipe.fits_cluster_curves())
    summary["without_dynamization"] = describe(result.score_without_curves);
  summary["profiles"] = describe_profiles(result.profiles, result.population, result.precision);
  summary["classes"] = describe_classes(result);
  summary["customers"] = {{"used", result.population.included},
                          {"left_out", result.population.left_out.size()},
                          {"fallen", result.fallen}};
  summary["screening"] = options.sample.screens ? describe_screening(result.population) : Json();
  summary["flags"] = count_flags(result.plant, layout);
  summary.update(summarise(result.others, seed));
  summary["training"] = describe_days(layout, result.split.training);
  summary["held_out"] = describe_days(layout, result.split.held_out);
  summary["test"] = describe_days(layout, result.split.test);
  summary["portfolios"] = {{"count", result.portfolios.count}, {"size", result.portfolios.size}};
  summary["cells"] = result.grid.size();
  summary["warnings"] = with_flags(result.warnings);
  summary["options"] = describe_options(options);
  summary["seed"] = seed;
  summary["device"] = device;
  summary["inputs"] = describe_inputs(inputs);
  return summary;
}

Json describe_days(const Layout& layout, const std::vector<int>& layers) {
  if (layers.empty()) return {{"days", 0}};
  return {{"days", layers.size()},
          {"from", format_date(layout.date_of(layers.front()))},
          {"to", format_date(layout.date_of(layers.back()))}};
}

Json describe_profiles(const Profiles& profiles, const Population& population,
                       std::span<const Precision> precision) {
  const std::vector<ProfileSize> sizes = profile_sizes(profiles, population);
  const std::vector<std::string> names = profile_names(profiles.model);
  Json list = Json::array();
  for (std::size_t profile = 0; profile < sizes.size(); ++profile) {
    // A class that serves only customers outside the sample is listed among the classes.
    if (sizes[profile].customers > 0)
      list.push_back(
          describe_profile(profiles.model, profile, names[profile], sizes[profile], sizes.back(), precision));
  }
  return list;
}

Json describe_options(const DeriveOptions& options) {
  const Recipe& recipe = options.recipe;
  const FuzzyOptions& clustering = recipe.clustering;
  Json fuzzifiers = Json::array();
  for (const double fuzzifier : recipe.fuzzifiers)
    fuzzifiers.push_back(fuzzifier == kAutoFuzzifier ? Json("auto") : Json(fuzzifier));
  return {{"recipe", name_of(recipe.name)},
          {"day_types", recipe.day_types},
          {"profiles", recipe.profiles},
          {"patterns", recipe.uses_patterns()},
          {"metric", names(recipe.metrics)},
          {"init", names(recipe.inits)},
          {"fuzzifier", fuzzifiers},
          {"scale", clustering.distance.scale},
          {"weighted", clustering.weighted},
          {"restarts", clustering.restarts},
          {"select_by", clustering.select_by ? name_of(*clustering.select_by) : "objective"},
          {"max_iterations", clustering.max_iterations},
          {"tolerance", clustering.tolerance},
          {"exact", recipe.exact},
          {"indices", names(recipe.indices)},
          {"calendar", name_of(recipe.calendar_source)},
          {"day_type_fuzzifier", recipe.day_type_fuzzifier},
          {"dynamization", name_of(recipe.season)},
          {"harmonics", recipe.harmonics},
          {"fit", name_of(recipe.curve_fit)},
          {"assignment", name_of(recipe.assignment)},
          {"calibrate", recipe.calibrate},
          {"smoothing", recipe.smoothing},
          {"min_customers", recipe.min_customers},
          {"screen", options.sample.screens},
          {"sample_weights", !options.sample.design.empty()},
          {"annual", name_of(options.annual.source)},
          {"part_years", recipe.seasonal_part_years ? "season" : "length"},
          {"scored_part_years", recipe.scores_part_years_by_season ? "season" : "length"},
          {"portfolio_size", recipe.portfolio_size},
          {"test_from", options.split.test_from ? Json(format_date(*options.split.test_from)) : Json()},
          {"group_column", options.groups.empty() ? Json() : Json(options.group_column)},
          {"legacy_profile", options.legacy ? Json(options.legacy_name) : Json()},
          {"seed", clustering.seed}};
}

}  // namespace slpforge
