#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace slpforge {

/// XXH3 with 128 bits, of bytes that come in pieces.
class RunningChecksum {
 public:
  RunningChecksum();
  RunningChecksum(const RunningChecksum&) = delete;
  RunningChecksum& operator=(const RunningChecksum&) = delete;
  ~RunningChecksum();

  void add(std::span<const std::byte> bytes);
  /// As `xxh128sum` prints it.
  [[nodiscard]] std::string text() const;
  /// With these, another process of the same program can go on where this one is.
  [[nodiscard]] std::string state() const;
  void resume(std::string_view state);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The same of a file. `meanwhile` is called now and then.
std::string checksum_of_file(const std::filesystem::path& path, const std::function<void()>& meanwhile = {});
std::string checksum_of_text(std::string_view text);
/// XXH3 with 64 bits, the same on every machine.
std::uint64_t hash_of(std::span<const std::byte> bytes);

/// The checksum that HDF5 puts after a chunk, several times as fast as HDF5's own.
std::array<std::byte, 4> fletcher32(std::span<const float> values);

/// A checksum of what a file says, and not of its bytes: the sum of the hashes of its facts, in any order.
/// Stored files hold such sums, so the spelling of a fact is part of their format.
class ContentChecksum {
 public:
  void add(std::string_view fact) { sum_ += hash_of(std::as_bytes(std::span(fact))); }
  /// Sixteen hexadecimal digits.
  [[nodiscard]] std::string text() const;

 private:
  std::uint64_t sum_ = 0;
};

}  // namespace slpforge
