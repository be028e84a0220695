// What tells a damaged model from one that a spreadsheet has saved again, or that was edited on purpose.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "base/checksum.hpp"
#include "base/json.hpp"

namespace slpforge {

/// Of a model's tables, by the file's name. Empty for a model that is taken as it is.
using TableChecksums = std::map<std::string, std::string>;

/// The summary with the tables' checksums, and its own.
Json with_checksums(Json summary, const TableChecksums& tables);

/// Those of the summary that was read from `path`. Refuses one that has changed itself.
TableChecksums checksums_in(const Json& summary, const std::filesystem::path& path);

/// Refuses a table whose content is not what was written.
void require_unchanged(const std::filesystem::path& table, const ContentChecksum& content,
                       const TableChecksums& written, const std::string& key = "");

}  // namespace slpforge
