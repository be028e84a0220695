// The random function Philox4x32-10 of Salmon, Moraes, Dror and Shaw (2011), section 3.3. No library that
// both Debian and conda-forge have offers it, and every seeded result depends on its bits. CUDA sources
// include this header, so it is C++17.
#pragma once

#include <cstdint>

#include "kernels/fixed_point.hpp"

namespace slpforge::kernels {

struct PhiloxWords {
  std::uint32_t first;
  std::uint32_t second;
  std::uint32_t third;
  std::uint32_t fourth;
};

/// The counter's words are the halves of `counter` and then of `domain`, low before high.
SLPFORGE_ANYWHERE inline PhiloxWords philox(std::uint64_t key, std::uint64_t counter, std::uint64_t domain) {
  constexpr int kRounds = 10;
  const auto low = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
  const auto high = [](std::uint64_t value) { return static_cast<std::uint32_t>(value >> 32U); };
  PhiloxWords words = {low(counter), high(counter), low(domain), high(domain)};
  std::uint32_t left_key = low(key);
  std::uint32_t right_key = high(key);
  for (int round = 0; round < kRounds; ++round) {
    const std::uint64_t left = std::uint64_t{0xD2511F53U} * words.first;
    const std::uint64_t right = std::uint64_t{0xCD9E8D57U} * words.third;
    words = {high(right) ^ words.second ^ left_key, low(right), high(left) ^ words.fourth ^ right_key,
             low(left)};
    left_key += 0x9E3779B9U;   // The golden ratio.
    right_key += 0xBB67AE85U;  // The root of 3, less 1.
  }
  return words;
}

}  // namespace slpforge::kernels
