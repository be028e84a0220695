#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/file.hpp"
#include "ingest/import_options.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// When the readings from a line on were issued, and by which meter. 0 and empty where the file does not say.
struct Issue {
  std::int64_t line = 0;
  std::int64_t second = 0;
  std::string meter = {};
};

/// What the values of one channel of one file have in common.
struct Series {
  enum class Kind {
    kEnergy,
    kPower,
    kRegister,
    /// A float has too few digits for a register, so each of its readings is followed by the rest.
    kRegisterRest,
  };
  std::string file;
  /// Empty for all of a customer's consumption. Channels with names are parts of that.
  std::string channel;
  Kind kind = Kind::kEnergy;
  Stamp stamp = Stamp::kStart;
  /// Of the file, in the order of lines.
  std::shared_ptr<const std::vector<Issue>> issues = {};
  /// A customer's meters add up.
  int meter = 0;
  /// Of the store. The tariff is set for a part of the offtake that a register counts.
  SeriesName name = {};
};

/// A value as a reader found it.
struct Reading {
  std::int32_t minute = 0;  ///< The stamp, from 1970 in UTC.
  float value = 0.0F;       ///< kWh or kW. NaN for one that is there, but does not count.
  std::uint32_t line = 0;
  std::uint32_t lane : 6 = 0;
  /// In minutes. 0 where it shows only beside the customer's other readings.
  std::uint32_t length : 6 = 0;
  std::uint32_t series : 20 = 0;
};

/// Where every reader puts its readings, in any order. They are kept by block of customers, in memory up to a
/// budget and past that in a scratch file, so that the store can then be written a block at a time.
class Spool {
 public:
  Spool(std::filesystem::path scratch, std::size_t memory_bytes);

  /// Returns the number that its readings carry.
  std::uint32_t add_series(Series series);
  [[nodiscard]] const std::vector<Series>& all_series() const { return series_; }
  Series& series(std::uint32_t number) { return series_[number]; }
  [[nodiscard]] const Series& series_of(const Reading& reading) const { return series_[reading.series]; }

  /// The customer's index. It is made the first time that an id is seen.
  int customer(std::string_view id);

  void add(int customer, Reading reading) {
    reading.lane = static_cast<std::uint32_t>(customer % kLanes) & 63U;
    Bucket& bucket = buckets_[customer / kLanes];
    if (bucket.last.size() == bucket.last.capacity()) grow(bucket);
    bucket.last.push_back(reading);
    ++counts_[customer];
  }

  /// Puts the customers in the order of their ids, so that the order of rows and files does not matter.
  /// Nothing may be added after it.
  void sort_customers();

  [[nodiscard]] const std::vector<std::string>& customers() const { return customers_; }
  /// The first id that was not UTF-8, as it was taken. Empty if all were.
  [[nodiscard]] const std::string& recoded_id() const { return recoded_id_; }
  [[nodiscard]] int blocks() const { return static_cast<int>(buckets_.size()); }

  /// Calls `visit(customer, readings)` for each customer of a block, with its readings in the order in which
  /// they were added. It holds about `memory_bytes` of them at a time, and may run on several threads at
  /// once.
  void for_each_customer(int block, std::size_t memory_bytes,
                         const std::function<void(int, std::vector<Reading>&)>& visit) const;

  [[nodiscard]] Issue issue_of(const Reading& reading) const;
  /// File and line, for a message.
  [[nodiscard]] std::string place(const Reading& reading) const;

 private:
  struct Extent {
    std::int64_t offset;
    std::size_t count;
  };
  struct Bucket {
    std::vector<Extent> spilled;
    std::vector<std::vector<Reading>> full;
    std::vector<Reading> last;
  };
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  void grow(Bucket& bucket);
  void spill();
  void for_each_run(const Bucket& bucket, const std::function<void(std::span<const Reading>)>& visit) const;

  std::filesystem::path scratch_path_;
  std::optional<File> scratch_;
  std::int64_t scratch_size_ = 0;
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

}  // namespace slpforge
