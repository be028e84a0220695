#include "base/random.hpp"

#include <Random123/philox.h>

#include <cmath>
#include <numbers>
#include <numeric>

namespace slpforge {
namespace {

std::array<std::uint32_t, 4> philox(std::uint64_t key, std::uint64_t counter, std::uint32_t domain) {
  const auto low = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
  const philox4x32_ctr_t in = {{low(counter), low(counter >> 32U), domain, 0}};
  const philox4x32_key_t secret = {{low(key), low(key >> 32U)}};
  const philox4x32_ctr_t out = philox4x32(in, secret);
  return {out.v[0], out.v[1], out.v[2], out.v[3]};
}

std::uint64_t derive_key(std::uint64_t key, std::uint64_t word) {
  const auto bits = philox(key, word, 1);
  return std::uint64_t{bits[0]} << 32U | bits[1];
}

}  // namespace

Random::Random(std::uint64_t seed, Purpose purpose, std::initializer_list<std::int64_t> place)
    : key_(derive_key(seed, static_cast<std::uint64_t>(purpose))) {
  for (const std::int64_t word : place) key_ = derive_key(key_, static_cast<std::uint64_t>(word));
}

double Random::normal() {
  const double radius = std::sqrt(-2.0 * std::log(uniform()));
  return radius * std::cos(2.0 * std::numbers::pi * uniform());
}

void Random::refill() {
  block_ = philox(key_, counter_++, 0);
  used_ = 0;
}

std::size_t Random::by_mass(std::span<const double> masses) {
  double left = uniform() * std::accumulate(masses.begin(), masses.end(), 0.0);
  std::size_t chosen = 0;
  for (std::size_t index = 0; index < masses.size() && left > 0.0; ++index) {
    if (masses[index] > 0.0) chosen = index;
    left -= masses[index];
  }
  return chosen;
}

}  // namespace slpforge
