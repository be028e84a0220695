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

/// Visits the readings of all whole stretches at the start of `words`, and returns how many words those are.
std::size_t unpack(std::span<const std::uint32_t> words, const RunVisitor& visit);

}  // namespace slpforge
