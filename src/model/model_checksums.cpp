#include "model/model_checksums.hpp"

#include <nlohmann/json.hpp>

#include <utility>

#include "base/fail.hpp"

namespace slpforge {
namespace {

[[noreturn]] void refuse_as_changed(const std::filesystem::path& path) {
  refuse(
      "{}: it is damaged, cut short or edited. Restore it or, to use your edits, set \"edited\": true in {}.",
      path.string(), (path.parent_path() / "summary.json").string());
}

}  // namespace

Json with_checksums(Json summary, const TableChecksums& tables) {
  summary["edited"] = false;
  summary["table_checksums"] = tables;
  return with_own_checksum(std::move(summary));
}

TableChecksums checksums_in(const Json& summary, const std::filesystem::path& path) {
  // A model that another program wrote need have none of these keys.
  const bool has_none = !summary.contains("table_checksums") && !summary.contains("own_checksum");
  if (has_none || summary.value("edited", Json()) == true) return {};
  if (!fits_own_checksum(summary)) refuse_as_changed(path);
  return summary.at("table_checksums");
}

void require_unchanged(const std::filesystem::path& table, const ContentChecksum& content,
                       const TableChecksums& written, const std::string& key) {
  const auto found = written.find(key.empty() ? table.filename().string() : key);
  if (found != written.end() && found->second != content.text()) refuse_as_changed(table);
}

}  // namespace slpforge
