#pragma once

#include <span>

namespace slpforge::bench {

/// Bytes a second at which all threads read `values`, which should be far larger than the caches.
double memory_bandwidth(std::span<const float> values);

/// Float32 operations a second on all threads and lanes, with a fused multiply-add as one.
double arithmetic_peak();

}  // namespace slpforge::bench
