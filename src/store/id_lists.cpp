#include "store/id_lists.hpp"

#include <algorithm>
#include <iterator>

#include "base/unicode.hpp"

namespace slpforge {
namespace {

/// A state keeps an id as it first had it, which may be in a spelling that stores no longer give.
std::string spelled_as_in(const std::vector<std::string>& sorted, const std::string& id) {
  for (const std::string& spelling : {id, decomposed(id), "'" + id}) {
    if (std::binary_search(sorted.begin(), sorted.end(), spelling)) return spelling;
  }
  return id;
}

}  // namespace

std::vector<std::string> united_ids(const std::vector<std::string>& sorted, std::vector<std::string> more) {
  for (std::string& id : more) id = spelled_as_in(sorted, id);
  std::sort(more.begin(), more.end());
  more.erase(std::unique(more.begin(), more.end()), more.end());
  std::vector<std::string> all;
  std::set_union(sorted.begin(), sorted.end(), more.begin(), more.end(), std::back_inserter(all));
  return all;
}

std::vector<int> places_in(const std::vector<std::string>& sorted, const std::vector<std::string>& ids) {
  std::vector<int> places;
  for (const std::string& given : ids) {
    const std::string id = spelled_as_in(sorted, given);
    const auto found = std::lower_bound(sorted.begin(), sorted.end(), id);
    places.push_back(found != sorted.end() && *found == id ? static_cast<int>(found - sorted.begin()) : -1);
  }
  return places;
}

}  // namespace slpforge
