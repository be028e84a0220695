#include "base/random.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "kernels/philox.hpp"

namespace slpforge {
namespace {

std::uint64_t derive_key(std::uint64_t key, std::uint64_t word) {
  const kernels::PhiloxWords bits = kernels::philox(key, word, 1);
  return std::uint64_t{bits.first} << 32U | bits.second;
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
  const kernels::PhiloxWords bits = kernels::philox(key_, counter_++, 0);
  block_ = {bits.first, bits.second, bits.third, bits.fourth};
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
