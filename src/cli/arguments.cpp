#include "cli/arguments.hpp"

#include <boost/program_options.hpp>

#include <algorithm>
#include <sstream>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge::cli {
namespace {

namespace po = boost::program_options;

po::options_description describe(const std::string& title, const std::vector<OptionInfo>& options) {
  constexpr unsigned kLineLength = 110;
  constexpr unsigned kHelpLength = 76;
  po::options_description description(title, kLineLength, kHelpLength);
  for (const OptionInfo& option : options) {
    const std::string names = option.letter != 0 ? option.name + "," + option.letter : option.name;
    if (option.value.empty()) {
      description.add_options()(names.c_str(), option.help.c_str());
    } else {
      description.add_options()(names.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }
  return description;
}

std::string suggestion(const std::string& name, const std::vector<OptionInfo>& options) {
  std::vector<std::string> names;
  for (const OptionInfo& option : options) names.push_back(option.name);
  const std::optional<std::string> near =
      nearest_word(name.substr(std::min(name.find_first_not_of('-'), name.size())), names);
  return near ? fmt::format("Did you mean --{}?", *near) : "See --help.";
}

bool take_flag(OptionValues& values, const std::string& name) {
  const auto entry = values.extract(name);
  const std::optional<bool> value = entry ? parse_yes_or_no(entry.mapped()) : false;
  if (!value) refuse("--{} is {}. Give yes or no.", name, quote(entry.mapped()));
  return *value;
}

}  // namespace

const std::vector<OptionInfo>& program_options() {
  static const std::vector<OptionInfo> kOptions = [] {
    std::vector<OptionInfo> options = common_options();
    options.insert(options.end(), {{"config", "FILE", "more options, as lines of option = value"},
                                   {"json", "", "print the result as one JSON object"},
                                   {"quiet", "", "print only warnings, errors and --json", 'q'},
                                   {"help", "", "show this help", 'h'},
                                   {"version", "", "show the version"}});
    return options;
  }();
  return kOptions;
}

Arguments parse_arguments(const std::vector<std::string>& words, const CommandInfo& command) {
  std::vector<OptionInfo> options = command.options;
  options.insert(options.end(), program_options().begin(), program_options().end());
  Arguments arguments;
  OptionValues& values = arguments.options;
  try {
    // An abbreviation that works today could stop working when an option is added.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const po::options_description description = describe("", options);
    for (const po::option& option :
         po::command_line_parser(words).options(description).style(style).run().options) {
      if (option.position_key >= 0) {
        arguments.operands.emplace_back(option.value.at(0));
      } else if (!add_value(values, options, option.string_key,
                            option.value.empty() ? "yes" : option.value[0])) {
        refuse("--{} is given twice. Keep one.", option.string_key);
      }
    }
  } catch (const po::unknown_option& error) {
    refuse("This command has no option {}. {}", quote(error.get_option_name()),
           suggestion(error.get_option_name(), options));
  } catch (const po::error& error) {
    refuse("{}. See --help.", error.what());
  }
  if (values.contains("config")) values.merge(read_config(values.at("config"), options));
  values.erase("config");
  arguments.json = take_flag(values, "json");
  arguments.quiet = take_flag(values, "quiet");
  arguments.help = take_flag(values, "help");
  arguments.version = take_flag(values, "version");
  return arguments;
}

std::string format_options(const std::string& title, const std::vector<OptionInfo>& options) {
  std::ostringstream text;
  text << describe(title, options);
  return text.str();
}

}  // namespace slpforge::cli
