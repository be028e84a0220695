#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>

namespace slpforge {

/// Keys stay in the order in which they were written.
using Json = nlohmann::ordered_json;

/// Indented, with a line end. Bytes that are not UTF-8, as in some file names, are replaced.
std::string to_text(const Json& value);

/// Reads an object with a `format_version`. Refuses a damaged file, and a version newer than `newest`.
Json read_versioned_json(const std::filesystem::path& path, int newest);
/// The same for text that came from `place`.
Json parse_versioned_json(std::string_view text, const std::string& place, int newest);

/// The object with the key `own_checksum`, which covers all its others.
Json with_own_checksum(Json object);
bool fits_own_checksum(const Json& object);

}  // namespace slpforge
