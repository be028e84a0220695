#include "base/ids.hpp"

#include <optional>
#include <unordered_set>

#include "base/csv_writer.hpp"
#include "base/text.hpp"
#include "base/unicode.hpp"

namespace slpforge {
namespace {

std::string usual_spelling(std::string_view id) {
  const bool is_guarded_number =
      id.size() > 1 && id[0] == '\'' && id.find_first_not_of("0123456789", 1) == std::string_view::npos;
  return composed(id.substr(is_guarded_number ? 1 : 0));
}

}  // namespace

std::string id_in_cell(std::string_view cell) {
  // A no-break space of Windows-1252 shows only once it is decoded.
  return usual_spelling(trim(to_utf8(unguard_text(cell))));
}

void respell_ids(std::vector<std::string>& ids) {
  std::optional<std::unordered_set<std::string>> taken;
  for (std::string& id : ids) {
    std::string usual = usual_spelling(id);
    if (usual == id) continue;
    if (!taken) taken.emplace(ids.begin(), ids.end());
    if (taken->insert(usual).second) id = std::move(usual);
  }
}

}  // namespace slpforge
