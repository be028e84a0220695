#include <cmath>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "tests/kernels/backend_suite.hpp"

namespace slpforge::kernels::testing {
namespace {

float warp_of(Backend& backend, const std::vector<float>& row, const std::vector<float>& curve, int band,
              bool correlated = false) {
  std::vector<float> tile(row.size() * kLanes, 0.0F);
  for (std::size_t slot = 0; slot < row.size(); ++slot) tile[slot * kLanes + 37] = row[slot];
  std::vector<float> out(kLanes);
  backend.warp_distances({tile, static_cast<int>(row.size())}, {band, correlated, curve}, out);
  return out[37];
}

}  // namespace

TEST_P(ByHand, APeakIsWarpedOntoAnotherOnlyWithinTheBand) {
  const std::vector<float> early = {0, 3, 0, 0, 0};
  const std::vector<float> late = {0, 0, 0, 2, 0};
  EXPECT_EQ(warp_of(backend(), early, late, 0), 5.0F);
  EXPECT_EQ(warp_of(backend(), early, late, 1), 5.0F);
  EXPECT_EQ(warp_of(backend(), early, late, 2), 1.0F);
  EXPECT_EQ(warp_of(backend(), late, early, 99), 1.0F);
  EXPECT_EQ(warp_of(backend(), {4}, {1}, 3, true), 3.0F);
}

TEST_P(ByHand, TheTemporalCorrelationWeighsTheWarpingDistance) {
  EXPECT_NEAR(warp_of(backend(), {0, 1, 2}, {1, 3, 5}, 0, true), 6.0 * 2.0 / (1.0 + std::exp(1.0)), 1e-5);
  EXPECT_NEAR(warp_of(backend(), {0, 1, 2}, {2, 1, 0}, 0, true), 4.0 * 2.0 / (1.0 + std::exp(-1.0)), 1e-5);
  EXPECT_NEAR(warp_of(backend(), {1, 1, 1}, {2, 1, 0}, 0, true), 2.0, 1e-6)
      << "A flat day has no correlation.";
}

TEST_P(LikeTheReference, WarpsForEveryBand) {
  // The longer day does not fit a GPU's shared memory at its widest bands.
  for (const auto& [slots, first_band] : {std::pair(24, 0), std::pair(50, 48)}) {
    Random random(5, Purpose::kSynthetic);
    std::vector<float> tiles(2 * slots * kLanes);
    std::vector<float> curves(3 * slots);
    for (float& value : tiles) value = random.uniform(-0.2, 1.0);
    for (float& value : curves) value = random.uniform();
    for (int band = first_band; band <= slots; ++band) {
      for (const bool correlated : {false, true}) {
        const auto run = [&, size = slots](Backend& on) {
          std::vector<float> out(2 * 3 * kLanes);
          on.warp_distances({tiles, size}, {band, correlated, curves}, out);
          return std::vector<double>(out.begin(), out.end());
        };
        EXPECT_TRUE(agree(run(backend()), run(*make_reference_backend()))) << "band " << band;
      }
    }
  }
}

}  // namespace slpforge::kernels::testing
