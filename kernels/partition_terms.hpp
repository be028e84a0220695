// CUDA sources include this header, so it is C++17.
#pragma once

namespace slpforge::kernels {

/// The sums behind the validity indices that one pass gives.
enum PartitionTerm {
  kRowCount,
  kSquaredMemberships,  ///< sum u^2
  kCompactness,         ///< sum u^2 (H/I) |x - v|^2, the numerator of equation 4.6
  kUniqueness,          ///< sum (b - a) / max(a, b), equation 4.20
  kPartitionTerms,
};

}  // namespace slpforge::kernels
