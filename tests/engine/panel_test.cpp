// Readings that are too many for the memory, or for 32 bits.
#include "engine/panel.hpp"

#include <omp.h>

#include <atomic>
#include <cmath>

#include "engine/row_sets.hpp"
#include "kernels/draw.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

/// Every reading is its layer times 64, plus its lane.
class CountingSource final : public Source {
 public:
  explicit CountingSource(Layout layout) : layout_(std::move(layout)) {}

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  void read_block(int /*block*/, std::span<float> tiles) const override {
    ++blocks_read;
    for (std::size_t at = 0; at < tiles.size(); ++at) {
      const std::size_t layer = at / kLanes / layout_.clock.slots;
      tiles[at] = layer * kLanes + at % kLanes;
    }
  }

  mutable std::atomic<int> blocks_read = 0;

 private:
  Layout layout_;
};

/// The last of many ranks, whose peers add nothing.
class LastRank final : public Communicator {
 public:
  explicit LastRank(int size) : size_(size) {}

  [[nodiscard]] int rank() const override { return size_ - 1; }
  [[nodiscard]] int size() const override { return size_; }
  void all_reduce(std::span<std::int64_t>, Reduce) override {}
  void broadcast(std::string&, int) override {}
  std::unique_ptr<Communicator> split(int) override { return nullptr; }
  void check_peers() override {}

 private:
  int size_;
};

}  // namespace

TEST(Panel, WhatFitsIsReadOnceAndStaysAmended) {
  constexpr int kBlocks = 320;
  const CountingSource source(plain_layout(kBlocks * kLanes, 2));
  Engine engine = Engine::local();
  const int threads = omp_get_max_threads();
  omp_set_num_threads(2);
  engine.memory_bytes = memory_to_hold(source.layout(), kBlocks / 2, 0);
  Panel panel(source, engine);
  const Date second = source.layout().last_date();
  panel.blank({{1, second, second}, {kBlocks * kLanes - 1, second, second}});
  panel.weigh(std::vector(kBlocks * kLanes, 2.0F));

  source.blocks_read = 0;
  std::vector<int> blocks;
  double sum = 0.0;
  panel.for_each_chunk([&](const Chunk& chunk) {
    for (int block = chunk.first_block; block < chunk.end_block(); ++block) {
      blocks.push_back(block);
      for (int lane = 0; lane < kLanes; ++lane)
        sum += std::isnan(chunk.tile(block, 1)[lane]) ? 0.0 : chunk.tile(block, 1)[lane];
    }
  });
  omp_set_num_threads(threads);
  EXPECT_EQ(blocks.size(), kBlocks);
  EXPECT_TRUE(std::is_sorted(blocks.begin(), blocks.end()));
  EXPECT_EQ(sum, 2 * (kBlocks * (64 + 127) * 32 - 65 - 127));
  EXPECT_GE(source.blocks_read, kBlocks / 2);
  EXPECT_LE(source.blocks_read, kBlocks * 0.55);
}

TEST(RowSets, RowsPast32BitsAreDrawnAndFetched) {
  EXPECT_GE(kMostRows, kMostCustomers * (3 * 366 + 3));
  // 5.4 billion customer-days, of which this rank holds one block.
  constexpr int kBlocks = 4700;
  constexpr int kDays = 18'000;
  Layout layout = plain_layout(kBlocks * kLanes, kDays);
  layout.clock.slots = 1;
  const CountingSource source(layout);
  LastRank rank(kBlocks);
  const Engine engine = Engine::local().among(rank);
  const Panel panel(source, engine);
  const Scaling scaling = Scaling::none(layout);
  const RowSets rows(panel, scaling, {{kDays - 1}});

  std::array<double, kLanes> masses{};
  masses[5] = 1.0;
  kernels::RowId drawn = 0;
  rows.for_each_part([&](const RowPart& part) {
    drawn = kernels::ticket_row(kernels::tile_ticket(masses.data(), part.list.tiles.at(0).id, 1));
  });
  EXPECT_EQ(drawn, std::uint64_t{kDays} * kBlocks * kLanes - kLanes + 5);
  EXPECT_EQ(rows.fetch(std::array{drawn})(0, 0), (kDays - 1) * kLanes + 5);
  EXPECT_GT(rows.draw_ids(0, 1, 1).at(0), UINT32_MAX);
}

}  // namespace slpforge::testing
