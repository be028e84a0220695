#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace slpforge {

/// Sets of customers can overlap, while a sum by group gives each customer one label. So the sets are dealt
/// into rounds, within which none overlap.
struct DisjointSets {
  /// For each round, each customer's place among its sets, or -1.
  std::vector<std::vector<int>> labels;
  /// For each round, which sets it has. An empty set is in none.
  std::vector<std::vector<std::size_t>> sets;

  DisjointSets(std::span<const std::vector<int>> members, std::size_t customers);
};

}  // namespace slpforge
