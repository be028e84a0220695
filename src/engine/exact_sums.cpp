#include "engine/exact_sums.hpp"

#include <algorithm>
#include <bit>

namespace slpforge {

void all_reduce_max(std::span<double> values, Communicator& ranks) {
  // With the magnitude of negative numbers inverted, doubles sort as integers do. The map is its own inverse.
  const auto flip = [](std::int64_t bits) { return bits < 0 ? bits ^ INT64_MAX : bits; };
  std::vector<std::int64_t> keys(values.size());
  std::transform(values.begin(), values.end(), keys.begin(),
                 [&](double value) { return flip(std::bit_cast<std::int64_t>(value + 0.0)); });
  ranks.all_reduce(keys, Reduce::kMax);
  std::transform(keys.begin(), keys.end(), values.begin(),
                 [&](std::int64_t key) { return std::bit_cast<double>(flip(key)); });
}

}  // namespace slpforge
