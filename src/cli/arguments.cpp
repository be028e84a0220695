#include "cli/arguments.hpp"

#include <algorithm>
#include <boost/program_options.hpp>
#include <climits>
#include <cmath>
#include <set>
#include <sstream>

#include "tables/text_source.hpp"

namespace slpforge::cli {
namespace {

namespace po = boost::program_options;

std::string long_name(const Option& option) { return option.name.substr(0, option.name.find(',')); }

po::options_description describe(const std::string& title, const std::vector<Option>& options) {
  constexpr unsigned kLineLength = 110;
  constexpr unsigned kHelpLength = 76;
  po::options_description description(title, kLineLength, kHelpLength);
  for (const Option& option : options) {
    if (option.value.empty()) {
      description.add_options()(option.name.c_str(), option.help.c_str());
    } else {
      description.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }
  return description;
}

std::string suggestion(const std::string& name, const std::vector<Option>& options) {
  std::vector<std::string> names(options.size());
  std::transform(options.begin(), options.end(), names.begin(), long_name);
  const std::optional<std::string> near =
      nearest_word(name.substr(std::min(name.find_first_not_of('-'), name.size())), names);
  return near ? fmt::format("Did you mean --{}?", *near) : "See --help.";
}

/// Each value of a config file, with its quotes taken off.
std::map<std::string, std::string> read_config(const std::string& path, const std::vector<Option>& options) {
  TextSource source(path);
  std::string text;
  while (source.read(text)) {
  }
  std::replace(text.begin(), text.end(), '\r', '\n');
  std::istringstream lines(text);
  std::map<std::string, std::string> values;
  try {
    for (const po::option& option : po::parse_config_file(lines, describe("", options)).options) {
      std::string value(trim(option.value.at(0)));
      if (value.size() >= 2 && value.front() == '"' && value.back() == '"')
        value = value.substr(1, value.size() - 2);
      if (!values.try_emplace(option.string_key, value).second)
        refuse("{}: {} is set twice. Keep one.", path, option.string_key);
    }
  } catch (const po::unknown_option& error) {
    refuse("{}: this command has no option {}. {}", path, quote(error.get_option_name()),
           suggestion(error.get_option_name(), options));
  } catch (const po::error& error) {
    refuse("{}: {}. Write each line as option = value.", path, error.what());
  }
  return values;
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words, const std::vector<Option>& options) {
  try {
    // An abbreviation that works today could stop working when an option is added.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const po::options_description description = describe("", options);
    for (const po::option& option :
         po::command_line_parser(words).options(description).style(style).run().options) {
      if (option.position_key >= 0) {
        operands_.push_back(option.value.at(0));
      } else if (!values_.try_emplace(option.string_key, option.value.empty() ? "yes" : option.value[0])
                      .second) {
        refuse("--{} is given twice. Keep one.", option.string_key);
      }
    }
  } catch (const po::unknown_option& error) {
    refuse("This command has no option {}. {}", quote(error.get_option_name()),
           suggestion(error.get_option_name(), options));
  } catch (const po::error& error) {
    refuse("{}. See --help.", error.what());
  }
  if (has("config")) values_.merge(read_config(text("config"), options));
}

std::vector<std::filesystem::path> Arguments::paths(std::size_t first) const {
  return {operands_.begin() + static_cast<std::ptrdiff_t>(first), operands_.end()};
}

void Arguments::refuse_value(const std::string& name, std::string_view wanted) const {
  refuse("--{} is {}. Give {}.", name, quote(text(name)), wanted);
}

const std::string& Arguments::text(const std::string& name) const {
  if (!has(name)) refuse("--{} is missing. See --help.", name);
  return values_.at(name);
}

bool Arguments::flag(const std::string& name, bool otherwise) const {
  if (!has(name)) return otherwise;
  const std::string word = lower(text(name));
  if (word == "yes" || word == "true" || word == "on" || word == "1") return true;
  if (word == "no" || word == "false" || word == "off" || word == "0") return false;
  refuse_value(name, "yes or no");
}

std::optional<int> Arguments::integer(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<long long> value = parse_integer(text(name));
  if (!value || *value < 0 || *value > INT_MAX) refuse_value(name, "a whole number from 0 to 2147483647");
  return static_cast<int>(*value);
}

std::optional<double> Arguments::number(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<double> value = parse_double(text(name));
  if (!value) refuse_value(name, "a number, with a decimal point");
  return value;
}

std::optional<Date> Arguments::date(const std::string& name) const {
  return has(name) ? std::optional(parse_iso_date(text(name), "--" + name)) : std::nullopt;
}

std::vector<std::string> Arguments::list(const std::string& name) const {
  std::vector<std::string> words;
  if (!has(name)) return words;
  for (const std::string_view word : split(text(name), ",")) {
    if (std::find(words.begin(), words.end(), word) == words.end()) words.emplace_back(word);
  }
  if (words.empty()) refuse_value(name, "at least one value");
  return words;
}

std::optional<std::vector<int>> Arguments::range(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  std::set<int> values;
  for (const std::string& word : list(name)) {
    const std::size_t colon = word.find(':');
    const long long from = parse_integer(word.substr(0, colon)).value_or(0);
    const long long to =
        colon == std::string::npos ? from : parse_integer(word.substr(colon + 1)).value_or(0);
    if (from < 1 || to < from || to > 1000) refuse_value(name, "counts from 1 up, such as 8, 2:25 or 2,4,8");
    for (auto value = static_cast<int>(from); value <= to; ++value) values.insert(value);
  }
  return std::vector(values.begin(), values.end());
}

std::optional<std::size_t> Arguments::bytes(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::string word = lower(text(name));
  const std::size_t unit = std::min(word.find_first_not_of("0123456789. "), word.size());
  const std::string suffix = unit == word.size() ? "m" : word.substr(unit);
  const std::size_t power = std::string_view("kmgt").find(suffix[0]);
  const double value = parse_double(trim(word.substr(0, unit))).value_or(0.0);
  if (value <= 0.0 || value > 1e6 || power == std::string_view::npos ||
      !(suffix.size() == 1 || suffix.substr(1) == "b" || suffix.substr(1) == "ib")) {
    refuse_value(name, "a size such as 512M or 2G");
  }
  return static_cast<std::size_t>(std::ldexp(value, 10 * static_cast<int>(power + 1)));
}

std::optional<double> Arguments::seconds(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  std::string word = text(name);
  double factor = 1.0;
  if (const std::size_t unit = word.empty() ? std::string::npos : std::string_view("smh").find(word.back());
      unit != std::string::npos) {
    factor = std::pow(60.0, static_cast<double>(unit));
    word.pop_back();
  }
  const std::vector<std::string_view> parts = split(word, "-:");
  const bool has_days = word.find('-') != std::string::npos;
  double total = 0.0;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    total = total * (has_days && part == 1 ? 24.0 : 60.0) + parse_double(parts[part]).value_or(-1e18);
  }
  if (total <= 0.0 || (has_days ? parts.size() != 4 : parts.size() > 3))
    refuse_value(name, "a time such as 90s, 45m, 2h or 1-12:00:00");
  return total * factor;
}

std::string format_options(const std::string& title, const std::vector<Option>& options) {
  std::ostringstream text;
  text << describe(title, options);
  return text.str();
}

std::size_t Arguments::index_of_word_or_file(const std::string& name,
                                             std::span<const std::string> words) const {
  words = words.first(words.size() - 1);
  const auto found = std::find(words.begin(), words.end(), text(name));
  if (found == words.end() && !std::filesystem::exists(text(name)))
    refuse("--{} is {}, which is neither a file nor one of {}.", name, quote(text(name)), join(words));
  return found - words.begin();
}

}  // namespace slpforge::cli
