#include "publish/json.hpp"

#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/file.hpp"

namespace slpforge {

std::string to_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json parse_versioned_json(std::string_view text, const std::string& place, int newest) {
  Json value = Json::parse(text, nullptr, false);
  if (!value.is_object() || !value["format_version"].is_number_integer() || value["format_version"] < 1) {
    refuse("{}: it is damaged, or slpforge did not write it. Restore it, or run again what made it.", place);
  }
  if (value["format_version"] > newest) {
    refuse("{}: its format version is {}, newer than the {} that this slpforge reads. Upgrade slpforge.",
           place, value["format_version"].dump(), newest);
  }
  return value;
}

Json read_versioned_json(const std::filesystem::path& path, int newest) {
  return parse_versioned_json(read_text(path), path.string(), newest);
}

}  // namespace slpforge
