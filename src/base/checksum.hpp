#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace slpforge {

/// XXH3 with 128 bits, as `xxh128sum` prints it. `meanwhile` is called after each megabyte.
std::string checksum_of_file(const std::filesystem::path& path, const std::function<void()>& meanwhile = {});
std::string checksum_of_text(std::string_view text);
/// XXH3 with 64 bits, the same on every machine.
std::uint64_t hash_of(std::span<const std::byte> bytes);

/// Whether the last four bytes are HDF5's checksum of the others. It is several times as fast as HDF5's own,
/// and false where it cannot tell.
bool ends_with_its_fletcher32(std::span<const std::byte> bytes);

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
