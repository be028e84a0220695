#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ingest/packed_readings.hpp"
#include "ingest/scratch_files.hpp"

namespace slpforge {

/// Packed readings that lie together in a scratch file.
struct Extent {
  std::int64_t offset = 0;
  std::size_t words = 0;
};

/// Calls `visit` for the readings of an extent in a rank's file, a piece at a time.
void read_extent(ScratchFiles& scratch, int rank, const Extent& extent, const PackedVisitor& visit);

/// Where one thread's readers put their readings, in any order. They are kept by block of customers, in
/// memory up to a budget and past that in a scratch file, so that the store can then be written a block at a
/// time.
class Spool {
 public:
  Spool(ScratchFiles& scratch, std::size_t memory_bytes) : scratch_(scratch), most_held_(memory_bytes) {}

  /// Returns the number that its readings carry.
  std::uint32_t add_series(Series series);
  [[nodiscard]] const std::vector<Series>& all_series() const { return series_; }
  Series& series(std::uint32_t number) { return series_[number]; }

  /// The customer's index. It is made the first time that an id is seen.
  int customer(std::string_view id);
  [[nodiscard]] const std::vector<std::string>& customers() const { return customers_; }
  /// The first id that was not UTF-8, as it was taken. Empty if all were.
  [[nodiscard]] const std::string& recoded_id() const { return recoded_id_; }

  void add(int customer, Reading reading) {
    reading.lane = static_cast<std::uint32_t>(customer % kLanes) & 63U;
    Bucket& bucket = buckets_[customer / kLanes];
    if (bucket.last.size() == bucket.last.capacity()) grow(bucket);
    bucket.last.push_back(reading);
    ++counts_[customer];
  }

  /// Gives each customer the index that it has in `all`, which is in the order of is_id_before(). Nothing may
  /// be added after it.
  void renumber(const std::vector<std::string>& all);
  /// The number of each customer's readings.
  [[nodiscard]] const std::vector<std::int64_t>& counts() const { return counts_; }

  /// Visits a block's readings in the order in which they were added. Several threads may call it at once.
  void for_each_run(int block, const RunVisitor& visit) const;
  /// Moves all of a block's readings to the scratch file, and says where they are.
  const std::vector<Extent>& spill(int block);

 private:
  struct Bucket {
    std::vector<Extent> spilled;
    std::vector<PackedReadings> full;
    std::vector<Reading> last;
  };
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  void add(int customer, const CustomerStretch& stretch);
  void pack_last(Bucket& bucket);
  void grow(Bucket& bucket);
  void spill_all();

  ScratchFiles& scratch_;
  /// In bytes.
  std::size_t most_held_;
  std::size_t held_ = 0;
  std::vector<Bucket> buckets_;
  std::vector<std::int64_t> counts_;
  std::vector<Series> series_;
  std::vector<std::string> customers_;
  std::string recoded_id_;
  std::unordered_map<std::string, int, Hash, std::equal_to<>> index_;
};

/// "c2" comes before "c10".
bool is_id_before(std::string_view a, std::string_view b);

/// For a series past the last that a reading can name.
[[noreturn]] void refuse_too_many(const Series& series);

}  // namespace slpforge
