#include "kernels/backend.hpp"

#include <algorithm>

namespace slpforge::kernels {

std::vector<Segment> RowList::batches() const {
  std::vector<Segment> pieces;
  for (const Segment& segment : segments) {
    for (int done = 0; done < segment.count; done += kBatchTiles) {
      pieces.push_back({segment.first + done, std::min(kBatchTiles, segment.count - done), segment.set});
    }
  }
  return pieces;
}

std::size_t Problems::partition_size() const {
  return static_cast<std::size_t>(kPartitionTerms + clusters) * kWideLimbs;
}

}  // namespace slpforge::kernels
