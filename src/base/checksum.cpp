#include "base/checksum.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <memory>

#include "base/file.hpp"

namespace slpforge {
namespace {

std::string hexadecimal(XXH128_hash_t hash) { return fmt::format("{:016x}{:016x}", hash.high64, hash.low64); }

}  // namespace

std::string checksum_of_file(const std::filesystem::path& path, const std::function<void()>& meanwhile) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_128bits_reset(state.get());
  read_in_pieces(path, [&](std::string_view piece) {
    XXH3_128bits_update(state.get(), piece.data(), piece.size());
    if (meanwhile) meanwhile();
  });
  return hexadecimal(XXH3_128bits_digest(state.get()));
}

std::string checksum_of_text(std::string_view text) {
  return hexadecimal(XXH3_128bits(text.data(), text.size()));
}

std::uint64_t hash_of(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::string ContentChecksum::text() const { return fmt::format("{:016x}", sum_); }

}  // namespace slpforge
