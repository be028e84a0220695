#include "tracking/medians.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace slpforge {
namespace {

constexpr std::uint32_t kSignBit = 1U << 31U;
constexpr int kDigitBits = 8;
constexpr std::size_t kDigits = 1U << kDigitBits;

/// Keys are in the order of their values.
std::uint32_t key_of(float value) {
  const auto bits = std::bit_cast<std::uint32_t>(value);
  return (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
}

float value_of_key(std::uint32_t key) {
  return std::bit_cast<float>((key & kSignBit) != 0 ? key ^ kSignBit : ~key);
}

}  // namespace

// A radix selection: each pass counts the next digit among the keys that begin as the median does. Only
// counts cross the ranks.
GroupCurves group_medians(const Matrix<float>& rows, std::span<const int> labels, std::size_t groups,
                          Communicator& ranks) {
  const std::size_t slots = rows.columns();
  std::vector<std::int64_t> sizes(groups, 0);
  for (const int label : labels) {
    if (label >= 0) ++sizes[label];
  }
  ranks.all_reduce(sizes, Reduce::kSum);

  std::vector<std::uint64_t> prefixes(groups * slots, 0);
  std::vector<std::int64_t> below(groups * slots, 0);
  Matrix<std::int64_t> counts(groups * slots, kDigits);
  for (int shift = 32 - kDigitBits; shift >= 0; shift -= kDigitBits) {
    std::fill(counts.values().begin(), counts.values().end(), 0);
    for (std::size_t row = 0; row < labels.size(); ++row) {
      for (std::size_t slot = 0; labels[row] >= 0 && slot < slots; ++slot) {
        const std::size_t at = labels[row] * slots + slot;
        const std::uint64_t start = key_of(rows(row, slot)) >> shift;
        counts(at, start % kDigits) += start / kDigits == prefixes[at] ? 1 : 0;
      }
    }
    ranks.all_reduce(counts.values(), Reduce::kSum);
    for (std::size_t at = 0; at < prefixes.size(); ++at) {
      std::size_t digit = 0;
      while (2 * (below[at] + counts(at, digit)) < sizes[at / slots]) below[at] += counts(at, digit++);
      prefixes[at] = prefixes[at] * kDigits + digit;
    }
  }

  GroupCurves result{{sizes.begin(), sizes.end()}, Matrix<float>(groups, slots, 0.0F)};
  for (std::size_t at = 0; at < prefixes.size(); ++at) {
    if (sizes[at / slots] > 0)
      result.curves.values()[at] = value_of_key(static_cast<std::uint32_t>(prefixes[at]));
  }
  return result;
}

}  // namespace slpforge
