#include "base/checksum.hpp"

#include <fmt/format.h>
// Compiled in, as RunningChecksum depends on the layout of its state.
#define XXH_INLINE_ALL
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

struct RunningChecksum::State : XXH3_state_t {};

RunningChecksum::RunningChecksum() : state_(std::make_unique<State>()) { XXH3_128bits_reset(state_.get()); }
RunningChecksum::~RunningChecksum() = default;

void RunningChecksum::add(std::span<const std::byte> bytes) {
  XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

std::string RunningChecksum::text() const { return hexadecimal(XXH3_128bits_digest(state_.get())); }

std::string RunningChecksum::state() const {
  std::string bytes(sizeof(State), '\0');
  std::memcpy(bytes.data(), state_.get(), bytes.size());
  return bytes;
}

void RunningChecksum::resume(std::string_view state) {
  const unsigned char* const own = state_->extSecret;  // Its one pointer.
  std::memcpy(static_cast<XXH3_state_t*>(state_.get()), state.data(), std::min(state.size(), sizeof(State)));
  state_->extSecret = own;
}

std::string checksum_of_file(const std::filesystem::path& path, const std::function<void()>& meanwhile) {
  RunningChecksum checksum;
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
        checksum.add(std::span(piece).first(count));
      }
    }
    if (failure) std::rethrow_exception(failure);
    if (meanwhile) meanwhile();
  }
  return checksum.text();
}

std::string checksum_of_text(std::string_view text) {
  return hexadecimal(XXH3_128bits(text.data(), text.size()));
}

std::uint64_t hash_of(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::array<std::byte, 4> fletcher32(std::span<const float> values) {
  static_assert(std::endian::native == std::endian::little);
  // Both sums are of 16-bit words, modulo 65535. A stretch is summed in many ways at once, which vectorises,
  // and is short enough for 32 bits.
  constexpr std::uint64_t kModulus = 65535;
  constexpr std::size_t kWays = 8;
  constexpr std::size_t kMostSteps = 256;
  const auto pair_at = [&](std::size_t index) { return std::bit_cast<std::uint32_t>(values[index]); };
  const std::size_t pairs = values.size();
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
  // HDF5 takes the high byte of a word first, and swapping the bytes multiplies by 256. It writes a multiple
  // of the modulus as the modulus, unless all bytes are 0.
  const auto finish = [&](std::uint64_t sum) {
    const auto is_zero = [](float value) { return std::bit_cast<std::uint32_t>(value) == 0; };
    const std::uint64_t rest = 256 * sum % kModulus;
    return static_cast<std::uint32_t>(
        rest > 0 || std::all_of(values.begin(), values.end(), is_zero) ? rest : kModulus);
  };
  return std::bit_cast<std::array<std::byte, 4>>(finish(first) | finish(second) << 16U);
}

std::string ContentChecksum::text() const { return fmt::format("{:016x}", sum_); }

}  // namespace slpforge
