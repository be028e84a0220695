// Readings in a quarter of their size, for the time that they wait.
//
// In nearly every file, time, line and customer move in even steps from one reading of a block to the next.
// Such a stretch is kept as its length, its first reading, the steps and the values.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "ingest/reading.hpp"

namespace slpforge {

using PackedReadings = std::vector<std::uint32_t>;
using RunVisitor = std::function<void(std::span<const Reading>)>;

/// The most readings that are packed at once, and the most words that a stretch then takes.
inline constexpr std::size_t kLongestRun = 4096;
inline constexpr std::size_t kLongestStretchWords = kLongestRun + 7;

PackedReadings pack(std::span<const Reading> readings);

/// A long stretch of one customer, which can change its lane without being unpacked.
struct CustomerStretch {
  std::span<const std::uint32_t> words;

  [[nodiscard]] std::size_t readings() const { return words[0]; }
  [[nodiscard]] int lane() const;
  [[nodiscard]] PackedReadings in_lane(int lane) const;
};

struct PackedVisitor {
  RunVisitor run;
  /// If set, it gets those stretches in place of their readings.
  std::function<void(const CustomerStretch&)> stretch = {};
};

/// Visits all whole stretches at the start of `words`, in their order, and returns how many words those are.
std::size_t unpack(std::span<const std::uint32_t> words, const PackedVisitor& visit);

}  // namespace slpforge
