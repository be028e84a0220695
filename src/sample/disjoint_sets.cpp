#include "sample/disjoint_sets.hpp"

#include <algorithm>

namespace slpforge {

DisjointSets::DisjointSets(std::span<const std::vector<int>> members, std::size_t customers)
    : labels(1, std::vector(customers, -1)), sets(1) {
  for (const std::vector<int>& own : members) {
    const auto has_room = [&](const std::vector<int>& taken) {
      return std::all_of(own.begin(), own.end(), [&](int customer) { return taken[customer] < 0; });
    };
    const auto round =
        static_cast<std::size_t>(std::find_if(labels.begin(), labels.end(), has_room) - labels.begin());
    labels.resize(std::max(labels.size(), round + 1), std::vector(customers, -1));
    sets.resize(labels.size());
    if (own.empty()) continue;
    for (const int customer : own) labels[round][customer] = static_cast<int>(sets[round].size());
    sets[round].push_back(&own - members.data());
  }
}

}  // namespace slpforge
