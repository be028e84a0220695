#include <algorithm>

#include "engine/exact_sums.hpp"
#include "engine/resources.hpp"
#include "engine/row_sets.hpp"
#include "kernels/draw.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(ExactSums, LoseNothingAndIgnoreTheOrder) {
  std::vector<double> terms = {-1e30, -2.5, 0.125, 1.0, 3e-9, 1e30};
  std::sort(terms.begin(), terms.end());
  do {
    ExactSums sum(1);
    for (const double term : terms) sum.add(0, term);
    ASSERT_EQ(sum[0], -1.375 + 3e-9);
  } while (std::next_permutation(terms.begin(), terms.end()));
}

TEST(Philox, GivesTheKnownAnswersOfItsAuthors) {
  const auto words = [](kernels::PhiloxWords bits) {
    return std::array{bits.first, bits.second, bits.third, bits.fourth};
  };
  EXPECT_THAT(words(kernels::philox(0, 0, 0)), ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
  EXPECT_THAT(words(kernels::philox(0x299f31d0a4093822, 0x85a308d3243f6a88, 0x0370734413198a2e)),
              ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

TEST(Draw, RowsWinInProportionToTheirMassAcrossTiles) {
  std::array<double, kLanes> first{};
  std::array<double, kLanes> second{};
  first[3] = 1e60;
  first[63] = 2e60;
  second[0] = 7e60;
  std::map<std::uint32_t, double> wins;
  for (std::uint64_t key = 0; key < 20000; ++key) {
    wins[kernels::ticket_row(std::min(kernels::tile_ticket(first.data(), 0, key),
                                      kernels::tile_ticket(second.data(), 1, key)))] += 1 / 20000.0;
  }
  ASSERT_EQ(wins.size(), 3U);
  EXPECT_NEAR(wins[3], 0.1, 0.01);
  EXPECT_NEAR(wins[63], 0.2, 0.01);
  EXPECT_NEAR(wins[64], 0.7, 0.01);
}

TEST(RowSets, SampleHoldsWholeTilesOfEachSetAndIsTheSameWhenStreamed) {
  const Layout layout = plain_layout(640, 40);
  const MemorySource source(layout, readings_from(layout, [](int customer, Date date, int) {
                              return 100 * customer + day_of_year(date);
                            }));
  const auto sampled = [&](std::size_t memory) {
    Engine engine = Engine::local();
    engine.memory_bytes = memory;
    const Panel panel(source, engine);
    EXPECT_EQ(panel.resident() == nullptr, memory == 1);
    const Scaling scaling = Scaling::none(layout);
    std::vector<float> firsts;
    RowSets(panel, scaling, {{0, 2, 4, 6, 8, 10, 12, 14}, {39}})
        .sample(1024, 1)
        .for_each_part([&](const RowPart& part) {
          for (const kernels::TileRef& tile : part.list.tiles)
            firsts.push_back(part.tiles.tile(tile.tile)[0]);
        });
    return firsts;
  };
  const std::vector<float> firsts = sampled(SIZE_MAX);
  ASSERT_EQ(firsts.size(), 16U + 10U);
  for (std::size_t tile = 0; tile < 16; ++tile) EXPECT_EQ(static_cast<int>(firsts[tile]) % 2, 1);
  EXPECT_EQ(firsts.back(), 100 * 576 + 40);
  EXPECT_EQ(sampled(1), firsts);
}

TEST(Resources, ThreadsFollowTheAffinityAndSlurm) {
  EXPECT_EQ(choose_threads({.allowed_cpus = 16, .node_cpus = 64}).threads, 16);
  EXPECT_EQ(choose_threads({.slurm = 4, .allowed_cpus = 64, .node_cpus = 64}).threads, 4);
  EXPECT_EQ(
      choose_threads({.allowed_cpus = 64, .node_cpus = 64, .under_mpirun = true, .place = {0, 4, 4}}).threads,
      16);
  EXPECT_EQ(choose_threads({.option = 3, .openmp = 5, .slurm = 4, .allowed_cpus = 8}).threads, 3);
}

TEST(Resources, RankThatIsBoundToOneCoreGetsAWarning) {
  EXPECT_THAT(choose_threads({.option = 8, .allowed_cpus = 2, .cpus_per_core = 2}).warning,
              HasSubstr("--bind-to none"));
  EXPECT_THAT(
      choose_threads({.allowed_cpus = 1, .node_cpus = 32, .under_mpirun = true, .place = {0, 2, 1}}).warning,
      HasSubstr("16 threads"));
  EXPECT_EQ(
      choose_threads({.allowed_cpus = 1, .node_cpus = 32, .under_mpirun = true, .place = {0, 32, 1}}).warning,
      "");
}

TEST(Resources, MemoryIsTheLeastOfTheCgroupsAboveAndSlurm) {
  const Scratch root;
  EXPECT_EQ(cgroup_memory_bytes(root.path()), std::nullopt);
  root.write("proc/self/cgroup", "0::/job/step\n");
  root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
  root.write("sys/fs/cgroup/job/memory.max", "5000\n");
  EXPECT_EQ(cgroup_memory_bytes(root.path()), 5000U);
  root.write("proc/self/cgroup", "5:cpu:/\n4:memory:/job\n");
  root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "700\n");
  EXPECT_EQ(cgroup_memory_bytes(root.path()), 700U);

  setenv("SLURM_MEM_PER_CPU", "5", 1);
  setenv("SLURM_CPUS_ON_NODE", "2", 1);
  EXPECT_EQ(node_memory_bytes({}), std::size_t{9} << 20U);
  unsetenv("SLURM_MEM_PER_CPU");
  unsetenv("SLURM_CPUS_ON_NODE");
}

}  // namespace slpforge::testing
