#include "base/checksum.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <exception>
#include <memory>
#include <vector>

#include "base/file.hpp"

namespace slpforge {
namespace {

std::string hexadecimal(XXH128_hash_t hash) { return fmt::format("{:016x}{:016x}", hash.high64, hash.low64); }

}  // namespace

std::string checksum_of_file(const std::filesystem::path& path, const std::function<void()>& meanwhile) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_128bits_reset(state.get());
  require_file(path);
  const File file(path, File::Mode::kRead);
  // Reading takes most of the time, and the threads share it. They hash their pieces in turn.
  constexpr std::int64_t kPiece = 1 << 18;
  constexpr std::int64_t kPiecesToARound = 256;
  const auto size = static_cast<std::int64_t>(file_size(path));
  for (std::int64_t first = 0; first < size; first += kPiecesToARound * kPiece) {
    const std::int64_t end = std::min(size, first + kPiecesToARound * kPiece);
    std::exception_ptr failure;
#pragma omp parallel if (end - first > kPiece)
    {
      std::vector<std::byte> piece(kPiece);
#pragma omp for ordered schedule(static, 1)
      for (std::int64_t offset = first; offset < end; offset += kPiece) {
        std::size_t count = 0;
        try {
          count = file.read(offset, piece);
        } catch (const std::exception&) {
#pragma omp critical(slpforge_failure)
          failure = std::current_exception();
        }
#pragma omp ordered
        XXH3_128bits_update(state.get(), piece.data(), count);
      }
    }
    if (failure) std::rethrow_exception(failure);
    if (meanwhile) meanwhile();
  }
  return hexadecimal(XXH3_128bits_digest(state.get()));
}

std::string checksum_of_text(std::string_view text) {
  return hexadecimal(XXH3_128bits(text.data(), text.size()));
}

std::uint64_t hash_of(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

bool ends_with_its_fletcher32(std::span<const std::byte> bytes) {
  if (std::endian::native != std::endian::little || bytes.size() < 4 || bytes.size() % 4 != 0) return false;
  // Both sums are of 16-bit words, modulo 65535. A stretch is summed in many ways at once, which vectorises,
  // and is short enough for 32 bits.
  constexpr std::uint64_t kModulus = 65535;
  constexpr std::size_t kWays = 8;
  constexpr std::size_t kMostSteps = 256;
  const auto pair_at = [&](std::size_t index) {
    std::uint32_t pair = 0;
    std::memcpy(&pair, bytes.data() + 4 * index, 4);
    return pair;
  };
  const std::size_t pairs = bytes.size() / 4 - 1;
  std::uint64_t first = 0;
  std::uint64_t second = 0;
  std::size_t at = 0;
  while (at + kWays <= pairs) {
    const std::size_t steps = std::min(kMostSteps, (pairs - at) / kWays);
    std::array<std::array<std::uint32_t, kWays>, 2> sums{};
    std::array<std::array<std::uint32_t, kWays>, 2> sums_of_sums{};
    for (std::size_t step = 0; step < steps; ++step, at += kWays) {
#pragma omp simd
      for (std::size_t way = 0; way < kWays; ++way) {
        sums_of_sums[0][way] += sums[0][way] += pair_at(at + way) & 0xFFFFU;
        sums_of_sums[1][way] += sums[1][way] += pair_at(at + way) >> 16U;
      }
    }
    second += 2 * kWays * steps * first;
    for (std::size_t word = 0; word < 2 * kWays; ++word) {
      first += sums[word % 2][word / 2];
      second += 2 * kWays * sums_of_sums[word % 2][word / 2] - word * sums[word % 2][word / 2];
    }
    first %= kModulus;
    second %= kModulus;
  }
  for (; at < pairs; ++at) {
    second += first += pair_at(at) & 0xFFFFU;
    second += first += pair_at(at) >> 16U;
  }
  // HDF5 takes the high byte of a word first, and swapping the bytes multiplies by 256.
  return 256 * first % kModulus == (pair_at(pairs) & 0xFFFFU) % kModulus &&
         256 * second % kModulus == (pair_at(pairs) >> 16U) % kModulus;
}

std::string ContentChecksum::text() const { return fmt::format("{:016x}", sum_); }

}  // namespace slpforge
