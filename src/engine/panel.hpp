#pragma once

#include <cstdlib>
#include <functional>
#include <memory>

#include "engine/engine.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Consecutive blocks of customers with all their layers, in memory.
struct Chunk {
  int first_block = 0;
  int blocks = 0;
  int layers = 0;
  kernels::TileView tiles;

  [[nodiscard]] int end_block() const { return first_block + blocks; }
  [[nodiscard]] int index(int block, int layer) const { return (block - first_block) * layers + layer; }
  [[nodiscard]] const float* tile(int block, int layer) const { return tiles.tile(index(block, layer)); }
};

/// Floats for tiles: aligned to the page, and not cleared.
class TileMemory {
 public:
  TileMemory() = default;
  explicit TileMemory(std::size_t count);
  [[nodiscard]] std::span<float> values() const { return {values_.get(), count_}; }

 private:
  std::unique_ptr<float, decltype(&std::free)> values_{nullptr, std::free};
  std::size_t count_ = 0;
};

/// Days of a customer that are taken to be missing.
struct Blank {
  int customer = 0;
  Date from;
  Date to;  ///< Included.
};

/// A rank's share of the readings: a range of customers, over all dates. As much of it as fits is held in
/// memory, and the rest is read again for each pass.
class Panel {
 public:
  /// `reserve_bytes` is what the caller will need beside the readings. Source and engine must outlive the
  /// panel.
  Panel(const Source& source, const Engine& engine, std::size_t reserve_bytes = 0);

  [[nodiscard]] const Layout& layout() const { return source_.layout(); }
  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] int slots() const { return layout().clock.slots; }
  [[nodiscard]] int first_block() const { return first_block_; }
  [[nodiscard]] int end_block() const { return end_block_; }
  [[nodiscard]] int first_customer() const {
    return std::min(first_block_ * kLanes, layout().customer_count());
  }
  [[nodiscard]] int end_customer() const { return std::min(end_block_ * kLanes, layout().customer_count()); }

  /// The back end's hold on the whole share, or null if any of it is streamed.
  [[nodiscard]] kernels::Readings* resident() const { return resident_.get(); }
  /// A resident share is a single chunk.
  void for_each_chunk(const std::function<void(const Chunk&)>& visit) const;
  /// Calls `visit(chunk, block)` for each block, on all threads. It may not throw.
  void for_each_block(const std::function<void(const Chunk&, int)>& visit) const;

  /// The largest magnitude of a reading in a layer, on any rank. Negative if the layer has no reading.
  [[nodiscard]] double peak_kwh(int layer) const { return peaks_[layer]; }

  /// On all ranks.
  [[nodiscard]] std::int64_t readings_in(int layer) const { return readings_[layer]; }

  /// From now on, these days are missing. No RowSets may be alive.
  void blank(std::vector<Blank> blanks);
  /// From now on, each customer's readings are multiplied by its factor. So every sum over customers is
  /// weighted. Each is called once at most, and in this order.
  void weigh(std::vector<float> factors);

 private:
  void amend_block(int block, std::span<float> tiles) const;
  void amend_blocks(int first_block, int blocks) const;
  void amend_kept();
  void divide_memory(std::size_t reserve_bytes);
  /// The place of the kept blocks, or of those that pass through.
  [[nodiscard]] std::span<float> memory_from(int first_block) const;
  [[nodiscard]] Chunk read(int first_block, int blocks) const;
  [[nodiscard]] Chunk chunk_in_memory(int first_block, int blocks) const;
  void survey_layers();

  const Source& source_;
  const Engine& engine_;
  int first_block_;
  int end_block_;
  /// The first blocks stay in memory. The others pass through it, behind those, so many at a time.
  int kept_blocks_ = 0;
  int passing_blocks_ = 0;
  TileMemory memory_;
  std::unique_ptr<kernels::Readings> resident_;
  /// In the order of the customers.
  std::vector<Blank> blanks_;
  std::vector<float> factors_;
  std::vector<double> peaks_;
  std::vector<std::int64_t> readings_;
};

/// The blocks that one of `ranks` ranks holds at most.
inline int blocks_per_rank(const Layout& layout, int ranks) { return (layout.blocks() + ranks - 1) / ranks; }

/// Whether that many blocks can be held in `memory_bytes`, beside `reserve_bytes` and the program itself.
bool fits_in_memory(const Layout& layout, int blocks, std::size_t memory_bytes, std::size_t reserve_bytes);

/// The memory that holding them takes in all.
std::size_t memory_to_hold(const Layout& layout, int blocks, std::size_t reserve_bytes);

}  // namespace slpforge
