#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/communicator.hpp"
#include "kernels/fixed_point.hpp"

namespace slpforge {

/// Sums of doubles that come out the same in any order, and so on any number of ranks.
class ExactSums {
 public:
  explicit ExactSums(std::size_t count) : limbs_(count * kernels::kWideLimbs, 0) {}

  void add(std::size_t index, double value) {
    kernels::add_wide(value, &limbs_[index * kernels::kWideLimbs]);
  }
  double operator[](std::size_t index) const {
    return kernels::wide_value(&limbs_[index * kernels::kWideLimbs]);
  }
  /// For a kernel to add to.
  [[nodiscard]] std::span<std::int64_t> limbs() { return limbs_; }
  void all_reduce(Communicator& ranks) { ranks.all_reduce(limbs_, Reduce::kSum); }

 private:
  std::vector<std::int64_t> limbs_;
};

/// Replaces each value by its greatest on any rank.
void all_reduce_max(std::span<double> values, Communicator& ranks);

}  // namespace slpforge
