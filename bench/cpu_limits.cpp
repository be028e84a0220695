// What this machine can do at best, on the vector target that the kernels use.
#include "bench/cpu_limits.hpp"

#include <omp.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/cpu_limits.cpp"
#include <hwy/foreach_target.h>
// After the line above, which includes this file once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace slpforge::bench::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> kTag;
constexpr std::size_t kWidth = hn::MaxLanes(kTag);
/// Enough to hide the latency of two arithmetic units, and few enough for 16 registers.
constexpr std::size_t kChains = 12;

float sum_of_chains(const hn::Vec<decltype(kTag)>* chains) {
  auto sum = hn::Zero(kTag);
  for (std::size_t chain = 0; chain < kChains; ++chain) sum = hn::Add(sum, chains[chain]);
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

/// Reads in several streams, as one does not keep the memory busy.
float add_up(const float* values, std::size_t count) {
  hn::Vec<decltype(kTag)> chains[kChains];
  for (auto& chain : chains) chain = hn::Zero(kTag);
  const std::size_t length = count / kChains / 16 * 16;
  for (std::size_t at = 0; at < length; at += kWidth) {
#pragma GCC unroll 12
    for (std::size_t chain = 0; chain < kChains; ++chain)
      chains[chain] = hn::Add(chains[chain], hn::LoadU(kTag, values + chain * length + at));
  }
  return sum_of_chains(chains);
}

float multiply_and_add(std::size_t operations, float factor) {
  hn::Vec<decltype(kTag)> chains[kChains];
  for (std::size_t chain = 0; chain < kChains; ++chain)
    chains[chain] = hn::Set(kTag, static_cast<float>(chain) + factor);
  const auto factors = hn::Set(kTag, factor);
  // A short loop can be bound by the decoder, depending on where its jump happens to lie.
#pragma GCC unroll 8
  for (std::size_t done = 0; done < operations; done += kChains * kWidth) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, factors, factors);
  }
  return sum_of_chains(chains);
}

}  // namespace slpforge::bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace slpforge::bench {
namespace {

/// The seconds that `work` takes on all threads at once. Its result is kept, so that it must be computed.
template <class Work>
double time_threads(Work work) {
  const double start = omp_get_wtime();
#pragma omp parallel
  { [[maybe_unused]] const volatile float kept = work(); }
  return omp_get_wtime() - start;
}

}  // namespace

HWY_EXPORT(add_up);
HWY_EXPORT(multiply_and_add);

double memory_bandwidth(std::span<const float> values) {
  const std::size_t each = values.size() / omp_get_max_threads();
  return static_cast<double>(values.size_bytes()) / time_threads([&] {
           return HWY_DYNAMIC_DISPATCH(add_up)(&values[each * omp_get_thread_num()], each);
         });
}

double arithmetic_peak() {
  constexpr std::size_t kOperations = std::size_t{1} << 31U;
  return static_cast<double>(kOperations) * omp_get_max_threads() /
         time_threads([] { return HWY_DYNAMIC_DISPATCH(multiply_and_add)(kOperations, 0.5F); });
}

}  // namespace slpforge::bench
#endif
