#include "base/json.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"

namespace slpforge {
namespace {

/// A fact is a value with its path. The layout, the order of keys and the spelling of numbers do not count.
void add_facts(const Json& value, const std::string& path, ContentChecksum& checksum) {
  if (value.is_structured()) {
    for (const auto& item : value.items()) add_facts(item.value(), path + "/" + item.key(), checksum);
  } else if (value.is_number()) {
    checksum.add(fmt::format("{}\t{:.15g}", path, value.get<double>() + 0.0));
  } else {
    checksum.add(path + "\t" + (value.is_string() ? value.get<std::string>() : value.dump()));
  }
}

std::string own_checksum_of(Json object) {
  object.erase("own_checksum");
  ContentChecksum checksum;
  add_facts(object, "", checksum);
  return checksum.text();
}

}  // namespace

std::string to_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json parse_versioned_json(std::string_view text, const std::string& place, int newest) {
  // Copying a value recurses.
  constexpr int kDeepest = 32;
  int deepest = 0;
  const auto is_shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*part*/) {
    return (deepest = std::max(deepest, depth)) <= kDeepest;
  };
  Json value = Json::parse(text, is_shallow, false);
  if (deepest > kDeepest || !value.is_object() || !value["format_version"].is_number_integer() ||
      value["format_version"] < 1) {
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

Json with_own_checksum(Json object) {
  // Of what will be read: writing replaces stray bytes.
  const std::string checksum = own_checksum_of(Json::parse(to_text(object)));
  object["own_checksum"] = checksum;
  return object;
}

bool fits_own_checksum(const Json& object) {
  return object.value("own_checksum", Json()) == own_checksum_of(object);
}

}  // namespace slpforge
