#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/scaling.hpp"

namespace slpforge {

/// The rows of a RowSets that are in memory together, ready for the back end.
struct RowPart {
  kernels::TileView tiles;
  kernels::RowList list;
  /// The blocks of the list's tables.
  int first_block = 0;
  int block_count = 0;
  std::vector<int> blocks;  ///< Of each segment.
  std::unique_ptr<kernels::Rows> rows;

  /// Calls `visit(place, set, customer)` for each lane of each segment that is a customer. `place` indexes
  /// the back end's tables of [segment][lane].
  template <class Visit>
  void for_each_customer(int customer_count, Visit visit) const {
    for (std::size_t segment = 0; segment < blocks.size(); ++segment) {
      const int first = blocks[segment] * kLanes;
      for (int lane = 0; lane < std::min(kLanes, customer_count - first); ++lane) {
        visit(segment * kLanes + lane, list.segments[segment].set, first + lane);
      }
    }
  }
  [[nodiscard]] std::size_t places() const { return blocks.size() * kLanes; }
};

/// Sets of customer-days, each given by its layers, on all ranks. Algorithms see rows only through this
/// class, and so need not know whether they are sharded, streamed or on a GPU.
class RowSets {
 public:
  /// Panel and scaling must outlive the sets.
  RowSets(const Panel& panel, const Scaling& scaling, const std::vector<std::vector<int>>& layers_of_sets);

  [[nodiscard]] const Panel& panel() const { return *panel_; }
  [[nodiscard]] const Scaling& scaling() const { return *scaling_; }
  [[nodiscard]] Communicator& ranks() const { return panel_->engine().ranks; }
  [[nodiscard]] int slots() const { return panel_->slots(); }
  [[nodiscard]] int sets() const { return static_cast<int>(first_day_.size()) - 1; }
  /// The layers of all sets, one set after the other. A tile's `day` indexes them.
  [[nodiscard]] const std::vector<int>& layers() const { return layers_; }
  [[nodiscard]] int set_of_day(int day) const;
  /// The rows of the largest set, counting those with no reading.
  [[nodiscard]] std::int64_t largest_set() const;

  /// One pass over this rank's rows.
  void for_each_part(const std::function<void(const RowPart&)>& visit) const;

  /// Whole tiles with about `rows_per_set` rows of each set, spread over customers and dates, and always held
  /// in memory. A set that is no larger comes whole.
  [[nodiscard]] RowSets sample(int rows_per_set, std::uint64_t seed) const;

  /// The same choice of tiles, but they stay where they are.
  [[nodiscard]] RowSets thinned(std::int64_t rows_per_set, std::uint64_t seed) const;

  /// The ids of up to `count` of a set's rows, drawn evenly. Some may have no reading.
  [[nodiscard]] std::vector<kernels::RowId> draw_ids(int set, std::size_t count, std::uint64_t seed) const;
  /// Rows by their ids, on every rank. A row that is skipped is all NaN.
  [[nodiscard]] Matrix<float> fetch(std::span<const kernels::RowId> ids) const;

 private:
  /// Which tiles a sample has, by their ids. Empty for all.
  using Choice = std::vector<std::uint32_t>;

  RowSets() = default;
  [[nodiscard]] std::uint32_t tile_id(int day, int block) const;
  [[nodiscard]] std::unique_ptr<RowPart> list_rows(const Chunk& chunk) const;
  [[nodiscard]] Choice choose_tiles(std::int64_t rows_per_set, std::uint64_t seed) const;
  [[nodiscard]] RowSets with_choice(Choice choice) const;
  void select_resident();

  const Panel* panel_ = nullptr;
  const Scaling* scaling_ = nullptr;
  std::vector<int> layers_;
  std::vector<int> first_day_;
  Choice choice_;
  TileMemory sample_tiles_;
  std::unique_ptr<kernels::Readings> sample_readings_;
  std::unique_ptr<RowPart> resident_;
};

}  // namespace slpforge
