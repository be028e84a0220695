#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <utility>

namespace slpforge {

/// What a stream of random numbers is for. Two purposes never share numbers.
enum class Purpose : std::uint8_t {
  kSynthetic,
  kSeeding,
  kSample,
  kSilhouette,
  kCustomerSeeding,
  kPortfolios,
  kBootstrap,
  kEvolution,
  kConsensus,
  kCandidates,
  kFolds,
  kUnseen,
  kCustomerSample,
};

/// Counter-based random numbers (Philox). A stream depends on its seed, purpose and place alone, never on
/// the thread or rank that asks for it.
class Random {
 public:
  Random(std::uint64_t seed, Purpose purpose, std::initializer_list<std::int64_t> place = {});

  /// Names this stream to a kernel.
  [[nodiscard]] std::uint64_t key() const { return key_; }

  /// In (0, 1).
  double uniform() {
    if (used_ == block_.size()) refill();
    return (block_[used_++] + 0.5) * 0x1p-32;
  }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  double normal();
  /// From 0 to count - 1.
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

  /// An index, with a chance proportional to its mass. The first if none has any.
  std::size_t by_mass(std::span<const double> masses);

  /// std::shuffle may differ between standard libraries.
  template <class T>
  void shuffle(std::span<T> values) {
    for (std::size_t left = values.size(); left > 1; --left) std::swap(values[left - 1], values[below(left)]);
  }

 private:
  void refill();

  std::uint64_t key_;
  std::uint64_t counter_ = 0;
  std::array<std::uint32_t, 4> block_{};
  std::size_t used_ = block_.size();
};

}  // namespace slpforge
