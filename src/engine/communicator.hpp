#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace slpforge {

enum class Reduce { kSum, kMin, kMax };

/// The ranks that work together. Only integers are reduced, so no result depends on how many ranks there are.
/// Every rank makes the same calls in the same order.
class Communicator {
 public:
  virtual ~Communicator() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void all_reduce(std::span<std::int64_t> values, Reduce how) = 0;
  /// Gives every rank the bytes of `root`.
  virtual void broadcast(std::string& bytes, int root) = 0;
  /// The ranks that name the same group, in their present order.
  virtual std::unique_ptr<Communicator> split(int group) = 0;
  /// Throws if a rank has failed. Calls that wait do this by themselves.
  virtual void check_peers() = 0;

  /// Gives every rank all values, where each value is set on one rank and is zero on the others.
  template <class T>
  void gather(std::span<T> values) {
    if (size() > 1) gather_bytes(std::as_writable_bytes(values));
  }

  /// Gives every rank the values of all, in the order of the ranks.
  template <class T>
  std::vector<T> concatenate(const std::vector<T>& own) {
    std::vector<std::int64_t> counts(size(), 0);
    counts[rank()] = std::ssize(own);
    all_reduce(counts, Reduce::kSum);
    std::vector<T> all(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}));
    std::copy(own.begin(), own.end(),
              all.begin() + std::accumulate(counts.begin(), counts.begin() + rank(), std::int64_t{0}));
    gather(std::span(all));
    return all;
  }

  /// Calls `visit(rank, bytes)` on every rank with the bytes of each, in the order of the ranks.
  void pass_round(const std::string& own, const std::function<void(int, const std::string&)>& visit);

  /// Returns when every rank has called it.
  void meet();

 private:
  void gather_bytes(std::span<std::byte> bytes);
};

/// For passing plain values round.
template <class T>
std::string bytes_of_values(const std::vector<T>& values) {
  static_assert(std::is_trivially_copyable_v<T>);
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

template <class T>
std::vector<T> values_of_bytes(const std::string& bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(values.data()));
  return values;
}

/// The first of `count` things that are shared out in order, for the rank with this number.
inline int share_boundary(int count, int rank, int ranks) {
  return static_cast<int>((std::int64_t{count} * rank + ranks - 1) / ranks);
}

/// A single rank.
class Alone final : public Communicator {
 public:
  /// It has no state, so one serves all.
  static Alone& instance();

  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  void all_reduce(std::span<std::int64_t> /*values*/, Reduce /*how*/) override {}
  void broadcast(std::string& /*bytes*/, int /*root*/) override {}
  std::unique_ptr<Communicator> split(int /*group*/) override { return std::make_unique<Alone>(); }
  void check_peers() override {}
};

}  // namespace slpforge
