#include "engine/communicator.hpp"

#include <cstring>
#include <vector>

namespace slpforge {

void Communicator::gather_bytes(std::span<std::byte> bytes) {
  if (bytes.empty()) return;
  // No two ranks set the same bit, so a sum never carries.
  std::vector<std::int64_t> words((bytes.size() + sizeof(std::int64_t) - 1) / sizeof(std::int64_t), 0);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  all_reduce(words, Reduce::kSum);
  std::memcpy(bytes.data(), words.data(), bytes.size());
}

void Communicator::pass_round(const std::string& own,
                              const std::function<void(int, const std::string&)>& visit) {
  for (int from = 0; from < size(); ++from) {
    std::string bytes = from == rank() ? own : "";
    broadcast(bytes, from);
    visit(from, bytes);
  }
}

void Communicator::meet() {
  std::vector<std::int64_t> nothing(1, 0);
  all_reduce(nothing, Reduce::kSum);
}

Alone& Alone::instance() {
  static Alone alone;
  return alone;
}

}  // namespace slpforge
