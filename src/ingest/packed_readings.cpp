#include "ingest/packed_readings.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace slpforge {
namespace {

/// A reading's minute, value, line, and its three short fields together.
using ReadingWords = std::array<std::uint32_t, 4>;
constexpr std::size_t kValueWord = 1;
constexpr std::size_t kHeadWords = kLongestStretchWords - kLongestRun;

ReadingWords words_of(const Reading& reading) { return std::bit_cast<ReadingWords>(reading); }

/// Of all words but the value. They may wrap round.
std::array<std::uint32_t, 3> steps_between(const Reading& before, const Reading& after) {
  const ReadingWords a = words_of(before);
  const ReadingWords b = words_of(after);
  return {b[0] - a[0], b[2] - a[2], b[3] - a[3]};
}

Reading first_of(std::span<const std::uint32_t> stretch) {
  return std::bit_cast<Reading>(ReadingWords{stretch[1], 0, stretch[2], stretch[3]});
}

}  // namespace

int CustomerStretch::lane() const { return first_of(words).lane; }

PackedReadings CustomerStretch::in_lane(int lane) const {
  Reading first = first_of(words);
  first.lane = static_cast<std::uint32_t>(lane) & 63U;
  PackedReadings moved(words.begin(), words.end());
  moved[3] = words_of(first)[3];
  return moved;
}

PackedReadings pack(std::span<const Reading> readings) {
  thread_local PackedReadings words;
  words.resize(std::max(words.size(), readings.size() * (kHeadWords + 1)));
  std::uint32_t* out = words.data();
  for (std::size_t first = 0, end = 0; first < readings.size(); first = end) {
    const auto steps = steps_between(readings[first], readings[std::min(first + 1, readings.size() - 1)]);
    const auto keeps_step = [&](std::size_t at) {
      const auto own = steps_between(readings[at - 1], readings[at]);
      return ((own[0] ^ steps[0]) | (own[1] ^ steps[1]) | (own[2] ^ steps[2])) == 0;
    };
    for (end = first + 1; end < readings.size() && keeps_step(end);) ++end;
    const ReadingWords start = words_of(readings[first]);
    for (const std::uint32_t word : {static_cast<std::uint32_t>(end - first), start[0], start[2], start[3],
                                     steps[0], steps[1], steps[2]})
      *out++ = word;
    for (std::size_t at = first; at < end; ++at) *out++ = words_of(readings[at])[kValueWord];
  }
  return {words.data(), out};
}

std::size_t unpack(std::span<const std::uint32_t> words, const PackedVisitor& visit) {
  constexpr std::uint32_t kLongStretchReadings = 256;
  thread_local std::vector<Reading> run(kLongestRun);
  Reading* const out = run.data();
  std::size_t filled = 0;
  std::size_t used = 0;
  while (used < words.size() && words[used] <= kLongestRun &&
         used + kHeadWords + words[used] <= words.size()) {
    const std::uint32_t* const head = &words[used];
    const std::uint32_t count = head[0];
    used += kHeadWords + count;
    const bool stays_packed = visit.stretch && count >= kLongStretchReadings && head[6] == 0;
    if (stays_packed || filled + count > kLongestRun) visit.run({out, std::exchange(filled, 0)});
    if (stays_packed) {
      visit.stretch({{head, kHeadWords + count}});
      continue;
    }
    ReadingWords next = {head[1], 0, head[2], head[3]};
    const ReadingWords steps = {head[4], 0, head[5], head[6]};
    for (std::uint32_t index = 0; index < count; ++index) {
      out[filled] = std::bit_cast<Reading>(next);
      out[filled++].value = std::bit_cast<float>(head[kHeadWords + index]);
      for (std::size_t word = 0; word < next.size(); ++word) next[word] += steps[word];
    }
  }
  visit.run({out, filled});
  return used;
}

}  // namespace slpforge
