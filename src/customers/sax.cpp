#include "customers/sax.hpp"

#include <functional>
#include <numeric>
#include <utility>

namespace slpforge {

void LevelHistogram::add(const LevelHistogram& other) {
  std::transform(counts_.begin(), counts_.end(), other.counts_.begin(), counts_.begin(), std::plus<>());
}

int LevelHistogram::quantile_bin(double share) const {
  const std::int64_t total = std::accumulate(counts_.begin(), counts_.end(), std::int64_t{0});
  std::int64_t before =
      std::min(static_cast<std::int64_t>(share * static_cast<double>(total) + 1e-6), total - 1);
  int bin = 0;
  while (before >= counts_[bin]) before -= counts_[bin++];
  return bin;
}

Alphabet::Alphabet(const LevelHistogram& levels, int symbols, std::vector<DayPeriod> periods, int slots)
    : symbols_(symbols), periods_(std::move(periods)), symbol_of_bin_(LevelHistogram::bin_of(1.0F) + 1, 0) {
  for (const DayPeriod& period : periods_)
    stretch_.push_back(std::sqrt(1.0 * period.minutes() * slots / kMinutesPerDay));
  for (int edge = 0; edge <= symbols; ++edge) {
    const int bin = levels.quantile_bin(static_cast<double>(edge) / symbols);
    edges_.push_back(LevelHistogram::level_of(bin));
    if (edge < symbols) std::fill(symbol_of_bin_.begin() + bin, symbol_of_bin_.end(), edge);
  }
}

std::string Alphabet::spell(Word word) const {
  std::string letters(periods_.size(), 'a');
  for (auto letter = letters.rbegin(); letter != letters.rend(); ++letter, word /= symbols_)
    *letter = static_cast<char>('a' + word % symbols_);
  return letters;
}

std::vector<float> Alphabet::point_of(Word word) const {
  std::vector<float> point;
  for (const char letter : spell(word))
    point.push_back(
        static_cast<float>(stretch_[point.size()] * (edges_[letter - 'a'] + edges_[letter - 'a' + 1]) / 2.0));
  return point;
}

Word Alphabet::word_of(std::span<const float> point) const {
  Word word = 0;
  for (std::size_t period = 0; period < point.size(); ++period)
    word = extend(word, static_cast<float>(point[period] / stretch_[period]));
  return word;
}

}  // namespace slpforge
