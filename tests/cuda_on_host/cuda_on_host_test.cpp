// Runs the back-end suite on the CUDA sources as the host compiler builds them, and tries what only a
// pretended machine allows.
#include <cuda_runtime.h>
#include <gmock/gmock.h>

#include "kernels/cuda/cuda_backend.hpp"
#include "slpforge/error.hpp"
#include "tests/kernels/backend_suite.hpp"

namespace slpforge::kernels::testing {
namespace {

using ::testing::HasSubstr;

/// The self-test is slow here, so the tests of a program share a back end.
class Shared final : public Backend {
 public:
  explicit Shared(Backend& backend) : backend_(backend) {}
  [[nodiscard]] std::string name() const override { return backend_.name(); }
  [[nodiscard]] std::string detail() const override { return backend_.detail(); }
  void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) override {
    backend_.warp_distances(rows, query, out);
  }
  std::unique_ptr<Readings> hold(TileView tiles) override { return backend_.hold(tiles); }

 private:
  Backend& backend_;
};

template <bool kStreamed>
std::unique_ptr<Backend> make_shared_backend(std::string& /*reason*/) {
  static Backend* const backend =
      gpu::make_backend({.resident_share = kStreamed ? 0.0 : 0.8, .slab_bytes = 1}).release();
  return std::make_unique<Shared>(*backend);
}

const auto kCases = ::testing::Values(BackendCase{"Resident", make_shared_backend<false>},
                                      BackendCase{"Streamed", make_shared_backend<true>});

std::string failure(const std::function<void()>& action) {
  try {
    action();
  } catch (const RunError& error) {
    return error.what();
  }
  return "no failure";
}

class PretendedMachine : public ::testing::Test {
 protected:
  void TearDown() override {
    EXPECT_EQ(machine().allocated_bytes, before_.allocated_bytes) << "Device memory has leaked.";
    EXPECT_EQ(machine().live_streams, before_.live_streams);
    machine() = before_;
  }

 private:
  Machine before_ = machine();
};

}  // namespace

INSTANTIATE_TEST_SUITE_P(OnHost, ByHand, kCases, case_name);
INSTANTIATE_TEST_SUITE_P(OnHost, LikeTheReference, kCases, case_name);
INSTANTIATE_TEST_SUITE_P(OnHost, WholeDerive, kCases, case_name);

TEST_F(PretendedMachine, EachObstacleIsNamed) {
  const auto obstacle = [] { return failure([] { gpu::make_backend(); }); };
  machine().memory_bytes = 1000;
  EXPECT_THAT(obstacle(), HasSubstr("too little device memory"));
  machine().has_kernel_image = false;
  EXPECT_THAT(obstacle(), HasSubstr("no kernel image"));
  EXPECT_TRUE(gpu::probe(0).present);
  machine().devices = 0;
  EXPECT_THAT(obstacle(), HasSubstr("CUDA_VISIBLE_DEVICES"));
  EXPECT_FALSE(gpu::probe(0).present);
  machine().driver_version = 11040;
  EXPECT_THAT(obstacle(), HasSubstr("too old: it supports CUDA 11.4, and this slpforge needs 12.0"));
  machine().driver_version = 0;
  EXPECT_THAT(obstacle(), HasSubstr("no NVIDIA driver"));
  EXPECT_FALSE(gpu::probe(0).present);
}

TEST_F(PretendedMachine, RanksOfANodeTakeItsDevicesInTurn) {
  machine().devices = 4;
  gpu::probe(6);
  EXPECT_EQ(machine().current_device, 2);
}

TEST_F(PretendedMachine, DeviceThatMiscalculatesIsRefused) {
  machine().faulty = true;
  EXPECT_THAT(failure([] { gpu::make_backend(); }), HasSubstr("disagrees with the CPU"));
}

TEST_F(PretendedMachine, ReadingsCrossTheBusOnceUnlessTheyDoNotFit) {
  const std::unique_ptr<Backend> backend = gpu::make_backend({.slab_bytes = 1});
  Case one = Case::random(130, 2, 48, 2, Metric::kManhattan, 0.05);
  one.first = {0, 1, 2};
  const std::size_t bytes = one.tiles.size() * sizeof(float);
  const auto pass = [&](std::size_t least, std::size_t most) {
    Runner runner(*backend, one);
    const std::size_t before = machine().uploaded_bytes;
    std::vector<std::int64_t> sums = runner.raw_fuzzy_sums();
    EXPECT_THAT(machine().uploaded_bytes - before,
                ::testing::AllOf(::testing::Ge(least), ::testing::Le(most)));
    return sums;
  };
  const std::vector<std::int64_t> resident = pass(0, bytes / 100);
  machine().memory_bytes = machine().allocated_bytes + bytes * 3 / 4;
  EXPECT_EQ(pass(bytes, bytes + bytes / 100), resident);

  EXPECT_TRUE(backend->hold({one.tiles, one.slots})->is_streamed());

  machine().memory_bytes *= 100;
  EXPECT_FALSE(backend->hold({one.tiles, one.slots})->is_streamed());
  machine().shared_bytes = 64 * 1024;
  const Case large = Case::random(5, 1, 96, 64, Metric::kManhattan, 0.0);
  EXPECT_THAT(failure([&] { Runner(*backend, large).fuzzy_sums(); }), HasSubstr("shared memory"));
}

}  // namespace slpforge::kernels::testing
