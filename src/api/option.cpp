#include "api/option.hpp"

#include "base/option_names.hpp"

namespace slpforge {

std::string Option::field() const { return "`" + field_name(info.name) + "`"; }

OptionInfo with_default(OptionInfo info, const std::string& value) {
  if (const std::size_t at = info.help.find("{}"); at != std::string::npos) info.help.replace(at, 2, value);
  return info;
}

Option required(Option option) {
  option.is_required = true;
  return option;
}

Option output_option(std::string value, std::string help, std::filesystem::path& field) {
  return option({"output", std::move(value), std::move(help), 'o'}, field);
}

Options operator+(Options some, const Options& more) {
  some.insert(some.end(), more.begin(), more.end());
  return some;
}

void read_options(const Options& options, const OptionValues& values) {
  for (const Option& option : options) {
    if (const auto found = values.find(option.info.name); found != values.end())
      option.read({option.field(), found->second});
  }
}

void apply_options(const Options& options) {
  for (const Option& option : options) {
    if (option.given()) {
      option.apply(option.field());
    } else if (option.is_required) {
      refuse("{} is missing. Give {}.", option.field(), option.info.help);
    }
  }
}

}  // namespace slpforge
