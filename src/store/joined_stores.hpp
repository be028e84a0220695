#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "store/store.hpp"

namespace slpforge {

/// Several stores as one, joined by customer and date. Where two have a value, the later one wins.
/// Customers stand in the order in which they first appear.
class JoinedStores final : public Source {
 public:
  /// `holidays` change those of the stores.
  explicit JoinedStores(const std::vector<std::filesystem::path>& paths, const HolidayEdits& holidays = {});

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  void read_block(int block, std::span<float> tiles) const override;
  void read_blocks(int first, int count, std::span<float> tiles) const override;

  /// The result reads only those dates from the files, and may outlive this object.
  [[nodiscard]] std::unique_ptr<Source> between(Date from, Date to) const override;

  /// So may this.
  [[nodiscard]] std::unique_ptr<Source> series(const SeriesName& name) const override;

  /// The same readings in a layout that has all of these customers, in any order, and all of these layers.
  [[nodiscard]] JoinedStores framed_as(const Layout& frame) const;

 private:
  struct Member {
    std::shared_ptr<const StoreReader> store;
    Layout dates;  ///< Those that are read from this store. It lists no customers.

    std::vector<int> customer;  ///< For each joined customer its index in this store, or -1.
    std::vector<int> layer;     ///< For each of this store's layers the joined one.
  };

  void join_clocks(const HolidayEdits& holidays);
  void join_customers();
  void join_dates();
  void count_memory();
  void place_layers();
  [[nodiscard]] bool is_whole_block(const Member& member, int block) const;
  void copy_whole_block(const Member& member, int block, std::span<float> tiles) const;
  void overlay(const Member& member, int block, std::span<float> tiles) const;

  std::vector<Member> members_;
  Layout layout_;
  /// Checks take time, so a block that is streamed again and again has them once.
  mutable std::vector<std::uint8_t> verified_;
};

}  // namespace slpforge
