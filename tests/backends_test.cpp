// Runs the back-end suite on the reference, on each vector target that this processor has, and on a GPU.
#include <hwy/targets.h>

#include "kernels/cuda/cuda_backend.hpp"
#include "tests/kernels/backend_suite.hpp"

namespace slpforge::kernels::testing {
namespace {

/// The CPU back end, held to one target for as long as it lives.
class OnTarget final : public Backend {
 public:
  explicit OnTarget(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }
  OnTarget(const OnTarget&) = delete;
  OnTarget& operator=(const OnTarget&) = delete;
  ~OnTarget() override { hwy::SetSupportedTargetsForTest(0); }

  [[nodiscard]] std::string name() const override { return cpu_->name(); }
  [[nodiscard]] std::string detail() const override { return cpu_->detail(); }
  void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) override {
    cpu_->warp_distances(rows, query, out);
  }
  std::unique_ptr<Readings> hold(TileView tiles) override { return cpu_->hold(tiles); }

 private:
  std::unique_ptr<Backend> cpu_ = make_cpu_backend();
};

BackendCase on_gpu(const std::string& name, const gpu::Options& options) {
  return {name, [=](std::string& reason) {
            reason = gpu::probe(0).obstacle;
            return reason.empty() ? gpu::make_backend(options) : nullptr;
          }};
}

std::vector<BackendCase> tuned_backends() {
  std::vector<BackendCase> cases = {on_gpu("Gpu", {}),
                                    on_gpu("GpuStreamed", {.resident_share = 0.0, .slab_bytes = 1})};
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    cases.push_back({hwy::TargetName(target), [=](std::string& /*reason*/) {
                       auto backend = std::make_unique<OnTarget>(target);
                       EXPECT_EQ(backend->detail(), hwy::TargetName(target));
                       return backend;
                     }});
  }
  return cases;
}

const BackendCase kReference{"Reference", [](std::string& /*reason*/) { return make_reference_backend(); }};

}  // namespace

INSTANTIATE_TEST_SUITE_P(Plain, ByHand, ::testing::Values(kReference), case_name);
INSTANTIATE_TEST_SUITE_P(Tuned, ByHand, ::testing::ValuesIn(tuned_backends()), case_name);
INSTANTIATE_TEST_SUITE_P(Tuned, LikeTheReference, ::testing::ValuesIn(tuned_backends()), case_name);
INSTANTIATE_TEST_SUITE_P(Tuned, WholeDerive, ::testing::ValuesIn(tuned_backends()), case_name);

}  // namespace slpforge::kernels::testing
