#include "store/id_lists.hpp"

#include <algorithm>
#include <iterator>

namespace slpforge {

std::vector<std::string> united_ids(const std::vector<std::string>& sorted, std::vector<std::string> more) {
  std::sort(more.begin(), more.end());
  std::vector<std::string> all;
  std::set_union(sorted.begin(), sorted.end(), more.begin(), more.end(), std::back_inserter(all));
  return all;
}

std::vector<int> places_in(const std::vector<std::string>& sorted, const std::vector<std::string>& ids) {
  std::vector<int> places;
  for (const std::string& id : ids) {
    const auto found = std::lower_bound(sorted.begin(), sorted.end(), id);
    places.push_back(found != sorted.end() && *found == id ? static_cast<int>(found - sorted.begin()) : -1);
  }
  return places;
}

}  // namespace slpforge
