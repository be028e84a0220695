// Files with lines of option = value.
#include <boost/program_options.hpp>

#include <algorithm>
#include <sstream>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "slpforge/commands.hpp"
#include "tables/text_source.hpp"

namespace slpforge {

bool add_value(OptionValues& values, const std::vector<OptionInfo>& options, const std::string& name,
               const std::string& value) {
  const auto [entry, is_new] = values.try_emplace(name, value);
  const bool repeats = std::any_of(options.begin(), options.end(), [&](const OptionInfo& option) {
    return option.name == name && option.repeats;
  });
  if (!is_new && repeats) entry->second += "\n" + value;
  return is_new || repeats;
}

OptionValues read_config(const std::filesystem::path& path, const std::vector<OptionInfo>& options) {
  namespace po = boost::program_options;
  TextSource source(path);
  std::string text;
  while (source.read(text)) {
  }
  std::replace(text.begin(), text.end(), '\r', '\n');
  std::istringstream lines(text);
  po::options_description description;
  std::vector<std::string> names;
  for (const OptionInfo& option : options)
    description.add_options()(names.emplace_back(option.name).c_str(), po::value<std::string>());
  OptionValues values;
  try {
    for (const po::option& option : po::parse_config_file(lines, description).options) {
      std::string value(trim(option.value.at(0)));
      if (value.size() >= 2 && value.front() == '"' && value.back() == '"')
        value = value.substr(1, value.size() - 2);
      if (!add_value(values, options, option.string_key, value))
        refuse("{}: {} is set twice. Keep one.", path.string(), option.string_key);
    }
  } catch (const po::unknown_option& error) {
    const std::string name = error.get_option_name();
    const std::optional<std::string> near =
        nearest_word(name.substr(std::min(name.find_first_not_of('-'), name.size())), names);
    refuse("{}: this command has no option {}. {}", path.string(), quote(name),
           near ? "Did you mean " + *near + "?" : "Check its spelling.");
  } catch (const po::error& error) {
    refuse("{}: {}. Write each line as option = value.", path.string(), error.what());
  }
  return values;
}

}  // namespace slpforge
