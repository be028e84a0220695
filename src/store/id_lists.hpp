// A state lists its customers in ascending order, and a store in its own. These go from one to the other.
#pragma once

#include <string>
#include <vector>

namespace slpforge {

/// The ids of both lists in ascending order, each once. `sorted` is so already.
std::vector<std::string> united_ids(const std::vector<std::string>& sorted, std::vector<std::string> more);

/// The place of each of `ids` in `sorted`, or -1.
std::vector<int> places_in(const std::vector<std::string>& sorted, const std::vector<std::string>& ids);

/// The values at `places`, and `absent` for a place of -1.
template <class T>
std::vector<T> pick(const std::vector<T>& values, const std::vector<int>& places, T absent) {
  std::vector<T> picked;
  picked.reserve(places.size());
  for (const int place : places) picked.push_back(place < 0 ? absent : values[place]);
  return picked;
}

}  // namespace slpforge
