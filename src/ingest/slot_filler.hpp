#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ingest/series.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// What has come up while some blocks were filled, in the order of the customers.
struct FillingNotes {
  ReadingCounts counts;
  std::vector<Reading> off_grid;
  std::vector<std::string> feed_in_problems;

  void add(const FillingNotes& later) {
    counts.add(later.counts);
    off_grid.insert(off_grid.end(), later.off_grid.begin(), later.off_grid.end());
    feed_in_problems.insert(feed_in_problems.end(), later.feed_in_problems.begin(),
                            later.feed_in_problems.end());
  }
};

/// A block of customers, ready for the store.
struct FilledBlock {
  /// For each of the layout's series, [layer][customer][slot].
  std::vector<std::vector<float>> kwh;
  FillingNotes notes;
};

/// Sums a customer's intervals and channels into the slots of a layout. Threads may share it.
class SlotFiller {
 public:
  /// Spools and layout must outlive it. Unless `notes_all`, a block keeps only its first reading that is off
  /// the grid.
  SlotFiller(const JoinedSpools& spool, const Layout& layout, bool notes_all);

  void clear(int index, FilledBlock& block) const;
  /// With its registers.
  void put_offtake(int customer, const CustomerSeries& series, FilledBlock& block) const;
  /// May change the signs in `series`.
  void put_feed_in(int customer, CustomerSeries& series, FilledBlock& block) const;

 private:
  struct Slot {
    std::int64_t minute;
    int layer;
    int slot;
  };
  struct SlotSum;

  template <class Visit>
  void sum_into_slots(const std::vector<Reading>& readings, FilledBlock& block, Visit visit) const;
  std::vector<SlotSum> add_channels(const CustomerSeries& series, std::uint64_t whole,
                                    FilledBlock& block) const;
  [[nodiscard]] float& cell_of(std::vector<float>& kwh, int customer, std::size_t slot) const;
  void put_series(int customer, const CustomerSeries& series, std::vector<float>& kwh,
                  FilledBlock& block) const;
  void put_registers(int customer, const CustomerSeries& series, FilledBlock& block) const;

  const JoinedSpools& spool_;
  const Layout& layout_;
  bool notes_all_;
  /// In the order of time.
  std::vector<Slot> slots_;
};

}  // namespace slpforge
