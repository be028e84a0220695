#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "ingest/slot_filler.hpp"
#include "store/joined_stores.hpp"

namespace slpforge {

/// The stores that an import takes over, so that a delivery can be added without reading the earlier ones
/// again.
class EarlierStores {
 public:
  /// There may be none.
  explicit EarlierStores(std::vector<std::filesystem::path> paths);

  [[nodiscard]] bool empty() const { return paths_.empty(); }
  /// Of all together. Without any it has no customers, dates or series.
  [[nodiscard]] const Layout& layout() const { return layout_; }
  /// The options with the stores' slot, region and holidays. Refuses options that contradict those.
  [[nodiscard]] ImportOptions fit(ImportOptions options) const;

  /// Widens the new store's dates and series by theirs, and prepares for fill_in(). It must have their
  /// customers.
  void widen(Layout& layout);
  /// Adds their readings to a block of the new store. Where it has another value, `conflicts` decides.
  /// Several threads may call it at once.
  void fill_in(int index, Conflicts conflicts, FilledBlock& block) const;

 private:
  std::vector<std::filesystem::path> paths_;
  Layout layout_;
  /// For each of the new store's series, each store in the new one's layout. Null if it lacks the series.
  std::vector<std::vector<std::unique_ptr<Source>>> sources_;
};

}  // namespace slpforge
