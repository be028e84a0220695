// Running the back end's scans (kernels/scans.hpp) over a rank's customers.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/scaling.hpp"

namespace slpforge {

struct ScanRequest {
  kernels::Scan scan = kernels::Scan::kTotals;
  /// The layers of each set. A customer gets values for every set.
  std::vector<std::vector<int>> sets;
  /// A row for each day. The days are the layers of all sets, one set after the other.
  std::span<const float> table = {};
  /// Null for the readings as they are.
  const Scaling* scaling = nullptr;
};

/// A set for each layer.
std::vector<std::vector<int>> each_alone(std::span<const int> layers);

/// What a scan gave for a block, or for one of its customers.
struct Scanned {
  const float* first = nullptr;
  std::size_t values = 0;

  /// How far apart the values lie: kLanes for a block, and 1 for a customer.
  std::size_t step = kLanes;

  /// Of a block.
  [[nodiscard]] const float* lanes(std::size_t set, std::size_t value) const {
    return first + (set * values + value) * step;
  }
  /// Of a customer.
  float operator()(std::size_t set, std::size_t value) const { return *lanes(set, value); }
};

/// Gets the number of a block or a customer, and the result of each request.
using ScanVisitor = std::function<void(int, std::span<const Scanned>)>;

/// These two visit on all threads. They hold the results of only a few blocks at a time.
void scan_blocks(const Panel& panel, std::span<const ScanRequest> requests, const ScanVisitor& visit);
/// If there is a `before_block`, it runs alone, and then that block's customers are visited.
void scan_customers(const Panel& panel, std::span<const ScanRequest> requests, const ScanVisitor& visit,
                    const std::function<void(int)>& before_block = {});

/// The memory that a scan holds, about.
std::size_t scan_bytes(int threads);

}  // namespace slpforge
