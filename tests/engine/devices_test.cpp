// Which device the ranks agree on, and what they say of it.
#include "engine/backends.hpp"
#include "engine/panel.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

class HeardWarnings final : public Progress {
 public:
  void warn(const std::string& text) override { all += text; }
  std::string all;
};

/// Rank 0 of two, where rank 1 has a GPU that it cannot use.
class BesideAFailedRank final : public Communicator {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 2; }
  void all_reduce(std::span<std::int64_t> values, Reduce /*how*/) override {
    values[0] = std::min<std::int64_t>(values[0], 1);
    values[1] = 0;
  }
  void broadcast(std::string& bytes, int root) override {
    bytes = root == 1 ? "Too little device memory." : bytes;
  }
  std::unique_ptr<Communicator> split(int /*group*/) override { return nullptr; }
  void check_peers() override {}
};

/// A device on which no readings fit.
class SmallDevice final : public kernels::Backend {
 public:
  [[nodiscard]] std::string name() const override { return "small"; }
  [[nodiscard]] std::string detail() const override { return ""; }
  void warp_distances(kernels::TileView rows, const kernels::WarpQuery& query,
                      std::span<float> out) override {
    cpu_->warp_distances(rows, query, out);
  }
  std::unique_ptr<kernels::Readings> hold(kernels::TileView tiles) override {
    struct Streamed final : kernels::Readings {
      std::unique_ptr<kernels::Readings> held;
      std::unique_ptr<kernels::Rows> select(const kernels::RowList& list) override {
        return held->select(list);
      }
      [[nodiscard]] bool is_streamed() const override { return true; }
    };
    auto readings = std::make_unique<Streamed>();
    readings->held = cpu_->hold(tiles);
    return readings;
  }

 private:
  std::unique_ptr<kernels::Backend> cpu_ = kernels::make_cpu_backend();
};

GpuAttempt working_gpu() { return {std::make_unique<SmallDevice>(), true, ""}; }

}  // namespace

TEST(Devices, AllRanksFallBackToTheCpuIfOneCannotUseItsGpu) {
  BesideAFailedRank ranks;
  HeardWarnings heard;
  EXPECT_EQ(agree_on_backend(Device::kAuto, working_gpu(), ranks, heard)->name(), "cpu");
  EXPECT_THAT(heard.all, HasSubstr("all work is done on CPUs. On rank 1: Too little device memory."));
  EXPECT_THROW(agree_on_backend(Device::kCuda, working_gpu(), ranks, heard), RunError);
}

TEST(Devices, NothingIsSaidOfAGpuThatWorksOrIsAbsent) {
  Alone alone;
  HeardWarnings heard;
  EXPECT_EQ(agree_on_backend(Device::kAuto, working_gpu(), alone, heard)->name(), "small");
  EXPECT_EQ(agree_on_backend(Device::kAuto, {nullptr, false, "No driver."}, alone, heard)->name(), "cpu");
  EXPECT_EQ(heard.all, "");
}

TEST(Devices, StreamingToTheDeviceIsReported) {
  const Layout layout = plain_layout(3, 2);
  const MemorySource source(layout, readings_from(layout, planted_kwh));
  SmallDevice device;
  Alone alone;
  HeardWarnings heard;
  const Engine engine{device, alone, heard};
  const Panel panel(source, engine);
  EXPECT_THAT(heard.all, HasSubstr("the readings do not fit the GPU"));
}

}  // namespace slpforge::testing
