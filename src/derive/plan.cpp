#include "derive/plan.hpp"

#include <algorithm>
#include <chrono>
#include <functional>
#include <numeric>

#include "derive/grid.hpp"
#include "kernels/sample_rows.hpp"
#include "sample/loads.hpp"

namespace slpforge {
namespace {

/// With fewer blocks a rank, shards are also uneven by over 3 %.
constexpr int kThinShardBlocks = 32;

std::size_t largest(const std::vector<int>& values) {
  return *std::max_element(values.begin(), values.end());
}

}  // namespace

std::size_t scoring_bytes(const Layout& layout, int blocks) {
  constexpr std::size_t kGroups = 50;
  const std::size_t layers = layout.layers();
  const std::size_t per_customer = layout.customers.size() * (12 * (layers / 365 + 2) * sizeof(float) + 256);
  const std::size_t tile_lists = blocks * layers * 3 * sizeof(kernels::TileRef);
  // As integers, as a message, and as doubles.
  const std::size_t loads = layers * kGroups * layout.clock.slots * 2 * 3 * sizeof(double);
  return per_customer + tile_lists + std::max(loads, load_pass_bytes(layout) * 3 / 2);
}

std::size_t working_bytes(const Layout& layout, const Recipe& recipe, int blocks, int threads) {
  const std::size_t types =
      recipe.learns_calendar() ? largest(recipe.day_types) : fixed_calendar(recipe).size();
  const std::size_t clusters = largest(recipe.profiles);
  const std::size_t slots = layout.clock.slots;
  const std::size_t own = static_cast<std::size_t>(blocks) * kLanes;

  const std::size_t votes = layout.customers.size() * types * 16;
  // Beside the means there are the features of the classes or, with patterns, the curves that were voted for.
  const std::size_t curves = recipe.uses_patterns() ? 2 * slots : slots + 24;
  const std::size_t customer_means =
      recipe.assignment == Assignment::kVote ? 0 : own * types * (curves * sizeof(float) + 32);
  const std::size_t sample =
      std::min<std::size_t>(types * (recipe.uses_patterns() ? kSampleRows : kSampleCustomers),
                            own * layout.days) *
      slots * sizeof(float);
  std::vector<int> counts = recipe.profiles;
  std::sort(counts.begin(), counts.end(), std::greater<>());
  counts.resize(recipe.uses_patterns() ? 1 : kCellsToAPass, 0);
  // The cells' loads are gone before they are scored.
  const std::size_t loads = std::accumulate(counts.begin(), counts.end(), std::size_t{0}) * layout.layers() *
                            slots * 2 * sizeof(double);
  const std::size_t for_loads = std::max(scoring_bytes(layout, blocks), loads + load_pass_bytes(layout));
  const std::size_t sums = (4 * types + threads) * recipe.clustering.restarts * clusters * slots * 16;
  const std::size_t workspaces = threads * (48 * slots + 16 * clusters) * kLanes * sizeof(float);
  return for_loads + votes + customer_means + sample + sums + workspaces;
}

Plan plan_derivation(const Layout& layout, const Recipe& recipe, const PlanRequest& request) {
  const auto with_groups = [&](int groups) {
    Plan plan{groups, blocks_per_rank(layout, request.ranks / groups)};
    plan.working_bytes = working_bytes(layout, recipe, plan.blocks, request.threads);
    plan.streamed = !fits_in_memory(layout, plan.blocks, request.memory_bytes, plan.working_bytes);
    plan.peak_bytes = std::min(memory_to_hold(layout, plan.blocks, plan.working_bytes), request.memory_bytes);
    return plan;
  };
  if (request.rank_groups > 0) return with_groups(std::min(request.rank_groups, request.ranks));
  Plan plan = with_groups(1);
  for (int groups = 2; groups <= request.ranks && plan.blocks < kThinShardBlocks; ++groups) {
    if (request.ranks % groups != 0) continue;
    const Plan wider = with_groups(groups);
    // With fewer than two cells each, the groups would be badly balanced.
    if (wider.streamed || 2 * static_cast<std::size_t>(groups) > request.cells) break;
    plan = wider;
  }
  return plan;
}

double estimate_seconds(const Source& source, const Recipe& recipe, const Plan& plan,
                        kernels::Backend& backend) {
  // In passes of the fused kernel over the same rows.
  constexpr double kIterationsOnTheSample = 40.0;
  constexpr double kIterationsOnAll = 12.0;
  constexpr double kOtherPassesOfACell = 1.0;
  constexpr double kPreparingPasses = 14.0;
  constexpr double kFittedShare = 0.75;
  const Layout& layout = source.layout();
  std::vector<float> tiles(layout.block_size());
  source.read_block(0, tiles);  // The first read also verifies.
  const auto start = std::chrono::steady_clock::now();
  source.read_block(0, tiles);
  const double reading =
      plan.blocks * std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const double missing =
      static_cast<double>(memory_to_hold(layout, plan.blocks, plan.working_bytes) - plan.peak_bytes);
  const double streaming =
      reading * std::min(1.0, missing / (plan.blocks * static_cast<double>(tiles.size() * sizeof(float))));
  const double rows = static_cast<double>(plan.blocks) * kLanes * layout.days;
  constexpr int kTiles = 1024;
  kernels::SampleRows sample(kTiles, layout.clock.slots, 0.0);
  const double unit = kernels::time_fused_pass(backend, sample, Metric::kManhattan, 10) / (kTiles * kLanes) /
                      cell_cost({.profiles = 10});

  const std::vector<Cell> cells = list_cells(recipe);
  const double most = recipe.uses_patterns() ? recipe.clustering.max_iterations : 0.0;
  const double on_sample = std::min(kIterationsOnTheSample, most);
  const double on_all = recipe.exact ? on_sample : std::min(kIterationsOnAll, most);
  double grid = 0.0;
  for (const Cell& cell : cells) {
    const double fitted = kFittedShare * rows;
    const double sampled =
        std::min(fitted, static_cast<double>(cell.day_types) * kSampleRows * plan.blocks / layout.blocks());
    const double restarts = recipe.clustering.restarts;
    const double iterated = recipe.exact ? restarts * on_all * fitted
                                         : std::min(restarts, 5.0) * on_sample * sampled + on_all * fitted;
    grid += unit * cell_cost(cell) * (iterated + kOtherPassesOfACell * rows) +
            (2.0 * on_all + kOtherPassesOfACell) * streaming;
  }
  const double refit = grid / static_cast<double>(cells.size()) / kFittedShare;
  return reading + kPreparingPasses * (2.0 * streaming + 10.0 * unit * rows) + grid / plan.rank_groups +
         refit;
}

}  // namespace slpforge
