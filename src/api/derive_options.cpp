#include "cli/derive_options.hpp"

#include <algorithm>

#include "model/calendar_file.hpp"

namespace slpforge::cli {
namespace {

bool names_a_file(const Arguments& arguments, const Option& option) {
  if (!arguments.has(option.name)) return false;
  if (option.name == "calendar")
    return arguments.word_or_file(option.name, CalendarSource::kLearn) == CalendarSource::kFile;
  if (option.name == "annual")
    return arguments.word_or_file(option.name, AnnualSource::kSameYear) == AnnualSource::kFile;
  return option.value == "FILE";
}

/// Takes the thesis's abbreviations too.
Index parse_index(const std::string& word, const std::string& option) {
  static const std::vector<std::string> kShort = {"pc", "npc", "xb", "bws", "fh", "pd", "sc", "acu"};
  const auto found = std::find(kShort.begin(), kShort.end(), lower(word));
  return found != kShort.end() ? static_cast<Index>(found - kShort.begin())
                               : parse_name<Index>(word, "--" + option);
}

void read_grid_options(const Arguments& arguments, Recipe& recipe) {
  recipe.day_types = arguments.range("day-types").value_or(recipe.day_types);
  recipe.profiles = arguments.range("profiles").value_or(recipe.profiles);
  recipe.metrics = arguments.choices("metric", recipe.metrics);
  recipe.inits = arguments.choices("init", recipe.inits);
  if (arguments.has("fuzzifier")) recipe.fuzzifiers.clear();
  for (const std::string& word : arguments.list("fuzzifier"))
    recipe.fuzzifiers.push_back(parse_fuzzifier(word));
}

Recipe recipe_of(const Arguments& arguments, const Layout& layout) {
  Recipe recipe = Recipe::preset(arguments.choice("recipe", RecipeName::kStandard));
  recipe.use_assignment(arguments.choice("assignment", recipe.assignment));
  read_grid_options(arguments, recipe);
  read_clustering_options(arguments, recipe.clustering);
  recipe.clustering.weighted = arguments.flag("weighted", recipe.clustering.weighted);
  recipe.exact = arguments.flag("exact");

  recipe.calendar_source = arguments.word_or_file("calendar", recipe.calendar_source);
  if (recipe.calendar_source == CalendarSource::kFile) {
    recipe.calendar =
        read_calendar(arguments.text("calendar"), layout.clock.holidays, year_of(layout.first_date));
  }
  recipe.season = arguments.choice("dynamization", recipe.season);
  recipe.harmonics = arguments.integer("harmonics").value_or(recipe.harmonics);
  recipe.curve_fit = arguments.choice("fit", recipe.curve_fit);

  recipe.indices = indices_of(arguments, recipe.indices);
  recipe.calibrate = arguments.flag("calibrate", recipe.calibrate);
  recipe.smoothing = arguments.flag("smoothing", recipe.smoothing);
  recipe.min_customers = arguments.integer("min-customers").value_or(recipe.min_customers);
  const std::string part_years =
      arguments.text("part-years", recipe.seasonal_part_years ? "season" : "length");
  if (part_years != "season" && part_years != "length")
    refuse("--part-years is {}. Give season or length.", quote(part_years));
  recipe.seasonal_part_years = part_years == "season";
  recipe.portfolio_size = arguments.integer("portfolio-size").value_or(recipe.portfolio_size);
  if (!arguments.has("profiles")) recipe.trim_profiles_to(layout.customer_count());
  recipe.check();
  return recipe;
}

}  // namespace

const std::vector<Option>& shaping_options() {
  static const std::vector<Option> kOptions = {
      {"recipe", "R",
       "standard (default), bock or keitsch. It sets the defaults below; those shown are the standard "
       "recipe's"},
      {"test-from", "DATE", "test on this date and all after it"},
      {"test-dates", "FILE", "test on these dates, one a line"},
      {"exclude-dates", "FILE", "unusual days to leave out of training"},
      {"holidays", "FILE", "more holidays than the store has"},
      {"day-types", "RANGE", "such as 8, 2:20 or 4,8 (default 3,6,9,12,16,20)"},
      {"profiles", "RANGE",
       "at most this many (default 2,4,8,12,20, as far as there are customers for them)"},
      {"calendar", "C",
       "learn (default), raw (learn from unsmoothed days), bdew, keitsch, or a calendar.csv"},
      {"annual", "A", "same-year (default), previous-year, or a CSV of customer,annual_kwh[,year]"},
      {"min-customers", "N", "in each profile (default 5)"},
      {"groups", "FILE", "customer,group: also derive and score a profile for each"},
      {"group-column", "NAME", "the column of --groups to use (default group)"},
      {"legacy", "FILE", "also score this table of BDEW's"},
      {"legacy-profile", "NAME",
       "which profile it is, or which to take from it (default: from the file's name, or H0)"},
      {"metric", "LIST", "euclidean, manhattan (default), exponential"},
      {"scale", "S", "of the exponential metric, for a mean slot of 1 (default 0.25)"},
      {"fuzzifier", "LIST", "numbers above 1, or auto (default)"},
      {"init", "LIST", "kmeans++ (default), random"},
      {"weighted", "yes|no", "weight days by annual consumption (default yes)"},
      {"restarts", "N", "of each clustering (default 3)"},
      {"select-by", "INDEX", "what picks among restarts: objective (default) or an index"},
      {"indices", "LIST",
       "for grid.csv: all, none, or of pc, npc, xb, bws, fh, pd, sc, acu (default npc,xb,acu)"},
      {"max-iterations", "N", "(default 30)"},
      {"tolerance", "T", "stop when prototypes move by less than this share (default 0.01)"},
      {"exact", "", "run every restart on every row, and not on a sample first"},
      {"dynamization", "D", "none, bdew, fourier (default), or for each cluster cosine, poly4 or poly6"},
      {"harmonics", "N", "of the Fourier series (default 3)"},
      {"fit", "HOW", "of cosine, poly4 and poly6: evolution (default) or least-squares"},
      {"assignment", "HOW", "merge (default), vote or kmeans"},
      {"calibrate", "yes|no", "make each pattern the mean of its customers' days (default yes)"},
      {"smoothing", "yes|no", "take the training weeks' weather out of merged profiles (default yes)"},
      {"part-years", "HOW", "extend a part year by season (default) or by length"},
      {"portfolio-size", "N", "customers in a group of the portfolio error (default: a tenth, up to 25)"}};
  return kOptions;
}

Option shaping_option(std::string_view name) {
  const std::vector<Option>& all = shaping_options();
  return all.at(std::find_if(all.begin(), all.end(), [&](const Option& one) { return one.name == name; }) -
                all.begin());
}

double parse_fuzzifier(const std::string& word) {
  if (word == "auto") return kAutoFuzzifier;
  const double value = parse_double(word).value_or(0.0);
  if (static_cast<float>(value) <= 1.0F)
    refuse("--fuzzifier is {}. Give auto, or a number above 1, such as 1.3.", quote(word));
  return value;
}

void read_clustering_options(const Arguments& arguments, FuzzyOptions& options) {
  options.distance.scale = static_cast<float>(arguments.number("scale").value_or(options.distance.scale));
  options.restarts = arguments.integer("restarts").value_or(options.restarts);
  if (const std::string word = arguments.text("select-by", "objective"); word != "objective")
    options.select_by = parse_index(word, "select-by");
  options.max_iterations = arguments.integer("max-iterations").value_or(options.max_iterations);
  options.tolerance = arguments.number("tolerance").value_or(options.tolerance);
  options.seed = seed_of(arguments);
}

std::vector<Index> indices_of(const Arguments& arguments, std::vector<Index> otherwise) {
  if (!arguments.has("indices")) return otherwise;
  const std::string& value = arguments.text("indices");
  std::vector<Index> indices;
  if (value == "none") return indices;
  for (const std::string& word : value == "all" ? all_names<Index>() : arguments.list("indices"))
    indices.push_back(parse_index(word, "indices"));
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}

AnnualOptions annual_of(const Arguments& arguments) {
  AnnualOptions annual{arguments.word_or_file("annual", AnnualSource::kSameYear), {}};
  if (annual.source == AnnualSource::kFile)
    annual.entries = read_customers(arguments.text("annual"), style_of(arguments));
  return annual;
}

std::optional<LegacyTable> legacy_of(const Arguments& arguments, const Clock& clock) {
  if (arguments.has("legacy"))
    return read_legacy_table(arguments.text("legacy"), arguments.text("legacy-profile", ""), clock);
  if (arguments.has("legacy-profile")) refuse("--legacy-profile needs --legacy with the table's file.");
  return std::nullopt;
}

DeriveOptions derive_options_of(const Arguments& arguments, const Layout& layout) {
  layout.require_whole_minutes();
  if (arguments.has("test-from") && arguments.has("test-dates"))
    refuse("--test-from and --test-dates are both given. Keep one.");
  DeriveOptions options;
  options.recipe = recipe_of(arguments, layout);
  options.split = {arguments.date("test-from"), dates_of(arguments, "test-dates"),
                   dates_of(arguments, "exclude-dates")};
  options.annual = annual_of(arguments);
  if (arguments.has("groups")) {
    options.group_column = arguments.text("group-column", "group");
    options.groups = read_groups(arguments.text("groups"), options.group_column);
    if (options.groups.empty())
      refuse("{}: it puts no customer in a group. Add a line for each.", arguments.text("groups"));
  }
  if (std::optional<LegacyTable> legacy = legacy_of(arguments, layout.clock)) {
    options.legacy = std::move(legacy->model);
    options.legacy_name = legacy->name;
  }
  return options;
}

std::vector<InputFile> input_files_of(const Arguments& arguments) {
  std::vector<InputFile> inputs;
  for (const std::string& store : arguments.operands()) inputs.push_back({"store", store, ""});
  for (const Option& option : shaping_options()) {
    if (names_a_file(arguments, option)) inputs.push_back({option.name, arguments.text(option.name), ""});
  }
  return inputs;
}

std::vector<std::string> portable_arguments(const Arguments& arguments) {
  std::vector<std::string> words;
  for (const std::filesystem::path& store : arguments.paths()) words.push_back(absolute(store).string());
  std::vector<Option> options = shaping_options();
  options.insert(options.end(), {{"seed", "N", ""}, {"decimal", "MARK", ""}, {"date-order", "ORDER", ""}});
  for (const Option& option : options) {
    if (option.value.empty() ? !arguments.flag(option.name) : !arguments.has(option.name)) continue;
    words.push_back("--" + option.name);
    if (option.value.empty()) continue;
    const std::string& value = arguments.text(option.name);
    words.push_back(names_a_file(arguments, option) ? std::filesystem::absolute(value).string() : value);
  }
  return words;
}

}  // namespace slpforge::cli
