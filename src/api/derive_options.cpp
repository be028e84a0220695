#include "api/derive_options.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "api/input_files.hpp"
#include "api/sample_input.hpp"
#include "api/weather_input.hpp"
#include "base/text.hpp"
#include "cluster/grouping_indices.hpp"
#include "derive/attribute_bins.hpp"
#include "derive/class_tree.hpp"
#include "model/calendar_file.hpp"
#include "model/classes_file.hpp"

namespace slpforge {
namespace {

Options all_shaping_options(DeriveSettings& settings, DeriveOptions& inner) {
  return shaping_options(settings, inner) + common_shaping_options(settings);
}

Option fuzzifiers_option(std::vector<AutoOr<double>>& field, std::vector<double>& inner) {
  Option result = option({"fuzzifier", "LIST",
                          "numbers above 1, or auto. The standard recipe has fuzzy patterns only if this or "
                          "another of their options is given"},
                         field);
  result.apply = [&](const std::string& /*name*/) {
    inner.resize(field.size());
    std::transform(field.begin(), field.end(), inner.begin(), checked_fuzzifier);
  };
  result.in_effect = [&] { return format_value(inner); };
  return result;
}

/// The word "objective" leaves the field empty, and yet overrules a recipe's index.
Option select_by_option(DeriveSettings& settings, std::optional<Index>& inner) {
  Option result = option({"select-by", "INDEX", "what picks among restarts: objective (default) or an index"},
                         settings.select_by, inner);
  result.read = [&settings](const OptionText& text) {
    parse_value(text, settings.select_by);
    settings.select_by_objective = !settings.select_by;
  };
  result.given = [&settings, given = result.given] {
    return settings.select_by_objective ? std::optional<std::string>("objective") : given();
  };
  result.apply = [&settings, &inner, apply = result.apply](const std::string& name) {
    if (settings.select_by_objective && settings.select_by)
      refuse("`select_by` is both an index and the objective. Keep one.");
    settings.select_by_objective ? inner.reset() : apply(name);
  };
  return result;
}

void read_sample(const DeriveSettings& settings, const Layout& layout, DeriveOptions& options) {
  SampleOptions& sample = options.sample;
  Recipe& recipe = options.recipe;
  sample.design = design_of(settings);
  sample.attributes = attributes_in(settings.attributes, layout, style_of(settings), options.warnings);
  recipe.by_classes = recipe.can_have_classes() && !(settings.attributes.empty() && settings.classes.empty());
  if (!settings.classes.empty()) {
    if (!recipe.by_classes)
      refuse(
          "`classes` needs `assignment` merge, and a dynamization that is not fitted to clusters. Use the "
          "standard recipe.");
    recipe.classes = read_classes(settings.classes);
    if (recipe.classes.empty())
      refuse("{}: it has no rule. Add one, or drop `classes`.", settings.classes.string());
  } else if (recipe.by_classes) {
    for (const std::string& warning : drop_unfit_attributes(sample.attributes))
      options.warnings.push_back(warning);
  }
  if (settings.test_customers.empty()) return;
  sample.test_customers = read_ids(settings.test_customers, layout.customers);
  if (sample.test_customers.empty())
    refuse("{}: it lists no customer. Add one a line.", settings.test_customers.string());
  const std::set<std::string_view> known(layout.customers.begin(), layout.customers.end());
  const auto others =
      std::erase_if(sample.test_customers, [&](const std::string& id) { return !known.contains(id); });
  if (sample.test_customers.empty())
    refuse("{}: none of its ids matches a customer of the readings, such as {}. Check the ids.",
           settings.test_customers.string(), quote(layout.customers[0]));
  if (others > 0)
    options.warnings.push_back(fmt::format("`test_customers` has {} that match no customer.",
                                           counted(static_cast<long>(others), "id")));
}

std::optional<Prices> prices_of(const DeriveSettings& settings, const Layout& layout) {
  if (!settings.price) return std::nullopt;
  if (const std::filesystem::path* file = binding::file_in(settings.price))
    return read_prices(*file, layout.clock.timezone, style_of(settings));
  const double price = std::get<double>(*settings.price);
  if (price <= 0.0 || price > 1e12)
    refuse("`price` is {}. Give what an error of one MWh costs, above 0.", price);
  return Prices{price};
}

/// One word for a shell.
std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("+,-./:=_").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

/// Whether an option is given that only the fuzzy patterns have.
bool asks_for_patterns(const DeriveSettings& settings, const Recipe& recipe) {
  return !settings.metric.empty() || !settings.fuzzifier.empty() || !settings.init.empty() ||
         settings.select_by || settings.weighted || settings.max_iterations || settings.tolerance ||
         !std::all_of(recipe.indices.begin(), recipe.indices.end(), describes_groups);
}

void warn_of_idle_derive_options(Session& session, const DeriveSettings& settings,
                                 const DeriveOptions& options) {
  const Recipe& recipe = options.recipe;
  const bool is_k_means = recipe.assignment == Assignment::kKMeans;
  constexpr const char* kKMeans = "k-means on customers always runs to its end, on all of them";
  const bool is_exponential =
      std::count(recipe.metrics.begin(), recipe.metrics.end(), Metric::kExponential) > 0;
  session.warn_of(
      {{"day_types", !settings.day_types.empty() && !recipe.learns_calendar(), "the calendar is not learned"},
       {"day_type_fuzzifier", settings.day_type_fuzzifier && recipe.calendar_source != CalendarSource::kRaw,
        "the calendar is not learned from raw days"},
       {"smoothing", settings.smoothing && recipe.assignment == Assignment::kVote && options.groups.empty(),
        "the plain vote merges no profiles"},
       {"weather", !settings.weather.empty() && !recipe.can_use_weather(),
        "only calibrated, smoothed profiles are at normal weather"},
       {"attributes", !settings.attributes.empty() && !recipe.by_classes && settings.population.empty(),
        "only the standard recipe has classes"},
       {"profiles", !settings.profiles.empty() && !settings.classes.empty(), "the classes are given"},
       {"metric", !settings.metric.empty() && recipe.by_classes, "classes are not clustered"},
       {"fuzzifier", !settings.fuzzifier.empty() && recipe.by_classes, "classes are not clustered"},
       {"restarts", settings.restarts && recipe.by_classes, "classes are not clustered"},
       {"max_iterations", settings.max_iterations && is_k_means, kKMeans},
       {"tolerance", settings.tolerance && is_k_means, kKMeans},
       {"exact", settings.exact && is_k_means, kKMeans},
       {"harmonics", settings.harmonics && recipe.season != SeasonModel::kFourier,
        "the dynamization is no Fourier series"},
       {"fit", settings.fit && !recipe.fits_cluster_curves(),
        "the dynamization is not cosine, poly4 or poly6"},
       {"scale", settings.scale && !is_exponential, "no metric is the exponential one"},
       {"select_by", settings.select_by && recipe.clustering.restarts == 1, "there is a single start"},
       {"group_column", settings.group_column && settings.groups.empty(), "there are no `groups`"},
       {"part_years", settings.part_years && options.annual.source == AnnualSource::kFile,
        "a file gives the annual consumption"}});
}

}  // namespace

Options shaping_options(DeriveSettings& settings, DeriveOptions& inner) {
  Recipe& recipe = inner.recipe;
  FuzzyOptions& clustering = recipe.clustering;
  return Options{
             option({"recipe", "R",
                     "standard (default), bock or keitsch. It sets the defaults below; those shown are the "
                     "standard recipe's"},
                    settings.recipe),
             option({"test-from", "DATE", "test on this date and all after it"}, settings.test_from,
                    inner.split.test_from),
             option({"test-dates", "FILE", "test on these dates, one a line"}, settings.test_dates),
             option({"exclude-dates", "FILE", "unusual days to leave out of training"},
                    settings.exclude_dates),
             option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                    settings.holidays),
             option({"day-types", "RANGE", "such as 8, 2:20 or 4,8 (default {})"}, settings.day_types,
                    recipe.day_types),
             option({"profiles", "RANGE",
                     "at most this many (default {}, as far as there are customers for them)"},
                    settings.profiles, recipe.profiles),
             option({"calendar", "C",
                     "learn (default), raw (learn from unsmoothed days), bdew, keitsch, or a calendar.csv"},
                    settings.calendar, recipe.calendar_source),
             annual_option(settings.annual, inner.annual),
             option({"min-customers", "N", "in each profile (default {})"}, settings.min_customers,
                    recipe.min_customers),
             option({"groups", "FILE", "customer,group: also derive and score a profile for each"},
                    settings.groups),
             option({"group-column", "NAME", "the column of --groups to use (default {})"},
                    settings.group_column, inner.group_column)} +
         sample_options(
             settings,
             "customer, and what is known without a smart meter. The profiles are then classes by rules") +
         Options{
             option({"classes", "FILE", "a classes.csv: use these rules, and learn none"}, settings.classes),
             option({"test-customers", "FILE", "leave these out of the fit, and score them"},
                    settings.test_customers),
             option(
                 {"screen", "yes|no", "leave out faulty meters and days (default: in the standard recipe)"},
                 settings.screen, inner.sample.screens)} +
         weather_options(settings, "temperatures of the training, and of earlier years for normal weather") +
         legacy_options(settings.legacy, settings.legacy_profile) +
         Options{
             option({"price", "P",
                     "what an error of one MWh costs, or a table of times and such prices: the report then "
                     "says what the gain is worth"},
                    settings.price),
             option({"metric", "LIST", "euclidean, manhattan (default), exponential"}, settings.metric,
                    recipe.metrics),
             option({"scale", "S", "of the exponential metric, for a mean slot of 1 (default {})"},
                    settings.scale, clustering.distance.scale),
             fuzzifiers_option(settings.fuzzifier, recipe.fuzzifiers),
             option(
                 {"day-type-fuzzifier", "M", "with which raw days are clustered into day types (default {})"},
                 settings.day_type_fuzzifier, recipe.day_type_fuzzifier),
             option({"init", "LIST", "kmeans++ (default), random"}, settings.init, recipe.inits),
             option({"weighted", "yes|no", "weight days by annual consumption (default {})"},
                    settings.weighted, clustering.weighted),
             option({"restarts", "N", "of each clustering (default {})"}, settings.restarts,
                    clustering.restarts),
             select_by_option(settings, clustering.select_by),
             option({"indices", "LIST",
                     "for grid.csv: all, none, or of pc, npc, xb, bws, fh, pd, sc, acu (default npc,xb,acu)"},
                    settings.indices, recipe.indices),
             option({"max-iterations", "N", "(default {})"}, settings.max_iterations,
                    clustering.max_iterations),
             option({"tolerance", "T", "stop when prototypes move by less than this share (default {})"},
                    settings.tolerance, clustering.tolerance),
             option({"exact", "", "run every restart on every row, and not on a sample first"},
                    settings.exact, recipe.exact),
             option({"dynamization", "D",
                     "none, bdew, fourier (default), or for each cluster cosine, poly4 or poly6"},
                    settings.dynamization, recipe.season),
             option({"harmonics", "N", "of the Fourier series (default {})"}, settings.harmonics,
                    recipe.harmonics),
             option({"fit", "HOW", "of cosine, poly4 and poly6: evolution (default) or least-squares"},
                    settings.fit, recipe.curve_fit),
             option({"assignment", "HOW", "merge (default), vote or kmeans"}, settings.assignment,
                    recipe.assignment),
             option({"calibrate", "yes|no", "make each pattern the mean of its customers' days (default {})"},
                    settings.calibrate, recipe.calibrate),
             option({"smoothing", "yes|no", "make merged profiles those of a typical year (default {})"},
                    settings.smoothing, recipe.smoothing),
             option({"part-years", "HOW", "extend a part year by season (default) or by length"},
                    settings.part_years, recipe.seasonal_part_years),
             option({"portfolio-size", "N",
                     "customers in a group of the portfolio error (default: a tenth, up to 25)"},
                    settings.portfolio_size, recipe.portfolio_size)};
}

DeriveOptions derive_options_of(Session& session, DeriveSettings settings, const Layout& layout) {
  layout.require_whole_minutes();
  if (settings.test_from && !settings.test_dates.empty())
    refuse("`test_from` and `test_dates` are both given. Keep one.");
  // These two set the defaults of others.
  DeriveOptions options{Recipe::preset(parse_name<RecipeName>(settings.recipe, "`recipe`"))};
  Recipe& recipe = options.recipe;
  recipe.use_assignment(settings.assignment.value_or(recipe.assignment));
  if (settings.smoothing == false) recipe.harmonics = recipe.harmonics_of_readings();
  recipe.scores_part_years_by_season = settings.part_years != PartYearRule::kLength;
  options.sample.screens = recipe.name == RecipeName::kStandard;
  session.take(shaping_options(settings, options));
  recipe.starts_from_patterns |= asks_for_patterns(settings, recipe);
  read_sample(settings, layout, options);
  recipe.clustering.seed = settings.seed;
  if (const std::filesystem::path* path = binding::file_in(settings.calendar))
    recipe.calendar = read_calendar(*path, layout.clock.holidays, year_of(layout.first_date));
  if (settings.profiles.empty() && recipe.by_classes) recipe.profiles = {kMostClasses};
  if (settings.profiles.empty())
    recipe.trim_profiles_to(layout.customer_count() - static_cast<int>(options.sample.test_customers.size()));
  recipe.check();

  options.split.test_dates = dates_in(settings.test_dates, "test_dates", style_of(settings));
  options.split.excluded_dates = dates_in(settings.exclude_dates, "exclude_dates", style_of(settings));
  read_annual_entries(settings, options.annual);
  if (!settings.groups.empty()) {
    options.groups = read_groups(settings.groups, options.group_column);
    if (options.groups.empty())
      refuse("{}: it puts no customer in a group. Add a line for each.", settings.groups.string());
  }
  if (std::optional<LegacyTable> legacy =
          legacy_table(settings.legacy, settings.legacy_profile, layout.clock, layout.first_date,
                       layout.last_date(), style_of(settings))) {
    options.legacy = std::move(legacy->model);
    options.legacy_name = legacy->name;
  }
  options.prices = prices_of(settings, layout);
  options.weather = WeatherRequest(settings, layout.clock.timezone).read(session);
  options.sample.location = options.weather.weather.location;
  if (!recipe.can_use_weather()) options.weather.weather.zones.clear();
  warn_of_idle_derive_options(session, settings, options);
  return options;
}

std::vector<InputFile> input_files_of(DeriveSettings settings) {
  std::vector<InputFile> inputs;
  for (const std::filesystem::path& store : settings.stores) inputs.push_back({"store", store.string(), ""});
  DeriveOptions unused;
  for (const Option& option : shaping_options(settings, unused)) {
    for (const std::filesystem::path& file : option.files())
      inputs.push_back({option.info.name, file.string(), ""});
  }
  return inputs;
}

std::string fingerprint_of(DeriveSettings settings, DeriveOptions options) {
  // Without `legacy_profile`, the file's name says which profile it is.
  settings.legacy_profile = options.legacy_name;
  settings.recipe = name_of(options.recipe.name);
  std::string text;
  for (const Option& option : all_shaping_options(settings, options))
    text += fmt::format("{}={}\n", option.info.name, option.files().empty() ? option.in_effect() : "file");
  return text + fmt::format("scored-by-season={}\npatterns={}\n", options.recipe.scores_part_years_by_season,
                            options.recipe.uses_patterns());
}

std::string command_line_of(DeriveSettings settings, const std::vector<InputFile>& inputs) {
  std::string line = "slpforge derive";
  const auto name_in = [](const std::filesystem::path& path) {
    return shell_word(to_utf8(path.filename().string()));
  };
  for (const InputFile& input : inputs) {
    if (input.role == "store") line += " " + name_in(input.path);
  }
  line += " -o model";
  DeriveSettings unset;
  DeriveOptions unused;
  const Options defaults = all_shaping_options(unset, unused);
  const Options options = all_shaping_options(settings, unused);
  for (std::size_t at = 0; at < options.size(); ++at) {
    const OptionInfo& info = options[at].info;
    const std::optional<std::string> text = options[at].given();
    if (!text || text == defaults[at].given()) continue;
    for (const std::filesystem::path& file : options[at].files())
      line += fmt::format(" --{} {}", info.name, name_in(file));
    if (options[at].files().empty())
      line += info.value.empty() ? " --" + info.name
                                 : fmt::format(" --{}{}{}", info.name, text->starts_with('-') ? '=' : ' ',
                                               shell_word(*text));
  }
  return line;
}

OptionValues portable_options(DeriveSettings settings) {
  OptionValues values;
  DeriveOptions unused;
  for (const Option& option : all_shaping_options(settings, unused)) {
    std::vector<std::filesystem::path> files = option.files();
    for (std::filesystem::path& file : files) file = absolute(file);
    if (const std::optional<std::string> text = option.given())
      values[option.info.name] = files.empty() ? *text : format_value(files);
  }
  return values;
}

DeriveSettings settings_from(const OptionValues& values) {
  DeriveSettings settings;
  DeriveOptions unused;
  read_options(all_shaping_options(settings, unused), values);
  return settings;
}

double checked_fuzzifier(const AutoOr<double>& fuzzifier) {
  const double* value = std::get_if<double>(&fuzzifier);
  if (value != nullptr && !(static_cast<float>(*value) > 1.0F))
    refuse("`fuzzifier` is {}. Give auto, or a number above 1, such as 1.3.", *value);
  return value != nullptr ? *value : kAutoFuzzifier;
}

}  // namespace slpforge
