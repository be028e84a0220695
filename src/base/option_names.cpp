#include "base/option_names.hpp"

#include <algorithm>

namespace slpforge {
namespace {

std::string flag_of(std::string_view field) {
  if (field == "output") return "-o";
  std::string flag = "--" + std::string(field.substr(0, field.find_last_not_of('_') + 1));
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

}  // namespace

std::string field_name(std::string_view option) {
  std::string field(option);
  std::replace(field.begin(), field.end(), '-', '_');
  return field == "register" ? field + "_" : field;
}

std::string with_flags(std::string_view message, const std::function<bool(std::string_view)>& is_field) {
  std::string text;
  for (std::size_t at = 0; at < message.size(); ++at) {
    if (message[at] == '`' && (at == 0 || message[at - 1] == ' ')) {
      const std::size_t end = message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at + 1);
      const std::string_view field = message.substr(at + 1, end - at - 1);
      if (end != std::string_view::npos && message[end] == '`' && !field.empty() &&
          (!is_field || is_field(field))) {
        text += flag_of(field);
        at = end;
        continue;
      }
    }
    text += message[at];
  }
  return text;
}

std::vector<std::string> with_flags(std::vector<std::string> messages) {
  for (std::string& message : messages) message = with_flags(message);
  return messages;
}

}  // namespace slpforge
