#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/file.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// A value as a reader found it. How long its interval is shows only beside the customer's other readings.
struct Reading {
  std::int32_t minute = 0;  ///< The stamp, from 1970 in UTC.
  float value = 0.0F;       ///< kWh, or mean kW if `is_power`.
  std::uint32_t line = 0;
  std::uint32_t lane : 6 = 0;
  std::uint32_t is_power : 1 = 0;
  std::uint32_t file : 25 = 0;
};

/// Where every reader puts its readings, in any order. They are kept by block of customers, in memory up to
/// a budget and past that in a scratch file, so that the store can then be written a block at a time.
class Spool {
 public:
  Spool(std::filesystem::path scratch, std::size_t memory_bytes);

  /// Returns the number that the file's readings carry.
  std::uint32_t add_file(const std::string& name);
  /// The customer's index. It is made the first time that an id is seen.
  int customer(std::string_view id);

  void add(int customer, Reading reading) {
    reading.lane = static_cast<std::uint32_t>(customer % kLanes) & 63U;
    buckets_[customer / kLanes].held.push_back(reading);
    if (++held_ >= most_held_) spill();
  }

  [[nodiscard]] const std::vector<std::string>& customers() const { return customers_; }
  /// The first id that was not UTF-8, as it was taken. Empty if all were.
  [[nodiscard]] const std::string& recoded_id() const { return recoded_id_; }
  [[nodiscard]] int blocks() const { return static_cast<int>(buckets_.size()); }
  /// The readings of each of a block's customers, in the order in which they were added.
  [[nodiscard]] std::vector<std::vector<Reading>> read_block(int block) const;
  /// File and line, for a message.
  [[nodiscard]] std::string place(const Reading& reading) const;

 private:
  struct Extent {
    std::int64_t offset;
    std::size_t count;
  };
  struct Bucket {
    std::vector<Extent> spilled;
    std::vector<Reading> held;
  };
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  void spill();

  std::filesystem::path scratch_path_;
  std::optional<File> scratch_;
  std::int64_t scratch_size_ = 0;
  std::size_t most_held_;
  std::size_t held_ = 0;
  std::vector<Bucket> buckets_;
  std::vector<std::string> files_;
  std::vector<std::string> customers_;
  std::string recoded_id_;
  std::unordered_map<std::string, int, Hash, std::equal_to<>> index_;
};

}  // namespace slpforge
