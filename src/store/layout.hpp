#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/holidays.hpp"
#include "kernels/tiles.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

using kernels::kLanes;

inline constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();

/// A reading beyond this is no electricity meter's, and sums of squares of it would overflow.
inline constexpr double kLargestKwh = 1e12;
inline constexpr int kMostDays = 50 * 366;
inline constexpr std::int64_t kMostCustomers = 50'000'000;
/// Enough for the most customers over three years.
inline constexpr std::int64_t kMostRows = std::int64_t{1} << kernels::kRowIdBits;

/// What gives a slot of a date its meaning.
struct Clock {
  std::string timezone;
  int slots = 0;
  Holidays holidays;

  [[nodiscard]] int slot_minutes() const { return kMinutesPerDay / slots; }
  /// The oldest version of a store, model or state that can hold it. Programs that know only version 1 would
  /// take a removed holiday for one.
  [[nodiscard]] int format_version() const { return holidays.edits().removed.empty() ? 1 : 2; }
};

template <>
struct NamesOf<Flow> {
  static constexpr std::array kNames = {"offtake", "feed-in", "net"};
};

/// One of the series of readings that a store can have.
struct SeriesName {
  bool is_feed_in = false;
  /// The tariff register that counts a part of the offtake. Empty for all of it.
  std::string tariff = {};

  auto operator<=>(const SeriesName&) const = default;
};
inline const SeriesName kFeedInSeries{true};
inline constexpr std::size_t kMostRegisters = 8;

/// Who was metered, and when.
///
/// Readings come in layers: first one for each date, then one more for each date on which the clocks went
/// back. Such a layer holds the second pass through the repeated hour, and is missing everywhere else.
struct Layout {
  Clock clock;
  std::vector<std::string> customers;
  Date first_date;
  int days = 0;
  std::vector<Date> repeat_dates;
  /// In order, which puts the offtake first.
  std::vector<SeriesName> series = {{}};
  /// What its source takes in memory. It grows with the number of stores.
  std::size_t source_bytes = 0;

  [[nodiscard]] bool has(const SeriesName& name) const {
    return std::binary_search(series.begin(), series.end(), name);
  }
  [[nodiscard]] std::vector<std::string> registers() const;

  [[nodiscard]] int customer_count() const { return static_cast<int>(customers.size()); }
  [[nodiscard]] int blocks() const { return (customer_count() + kLanes - 1) / kLanes; }
  [[nodiscard]] int lanes_in(int block) const { return std::min(kLanes, customer_count() - block * kLanes); }
  [[nodiscard]] int layers() const { return days + static_cast<int>(repeat_dates.size()); }
  [[nodiscard]] Date last_date() const { return first_date + Days(days - 1); }
  [[nodiscard]] Date date_of(int layer) const {
    return layer < days ? first_date + Days(layer) : repeat_dates[layer - days];
  }
  /// The layer of a date's first or second pass, which must be there.
  [[nodiscard]] int layer_of(Date date, bool second_pass) const;
  /// Values in all layers of one block.
  [[nodiscard]] std::size_t block_size() const {
    return static_cast<std::size_t>(layers()) * clock.slots * kLanes;
  }

  /// The same customers on those of its dates that lie from `from` to `to`. There may be none.
  [[nodiscard]] Layout between(Date from, Date to) const;
  /// Sets `repeat_dates` from the time zone.
  void find_repeat_dates();
  /// Refuses slots that are not whole minutes. Only plain clustering can do without.
  void require_whole_minutes() const;
  /// For a layout that a user made. Turns the ids into trimmed UTF-8, as tables give them, and refuses ids
  /// and dates that no import gives. `place` starts the message.
  void admit(const std::string& place);
};

/// Where readings come from: stores, or memory.
class Source {
 public:
  virtual ~Source() = default;
  [[nodiscard]] virtual const Layout& layout() const = 0;
  /// Writes a block's tiles, as [layer][slot][lane]. Lanes past the last customer are missing.
  virtual void read_block(int block, std::span<float> tiles) const = 0;
  /// Consecutive blocks, one after the other.
  virtual void read_blocks(int first, int count, std::span<float> tiles) const;
  /// A source with the layout of Layout::between. This one must outlive it, unless its class says otherwise.
  [[nodiscard]] virtual std::unique_ptr<Source> between(Date from, Date to) const;

  /// The same customers and dates, with the readings of another of the layout's series. Null if the source
  /// keeps no others.
  [[nodiscard]] virtual std::unique_ptr<Source> series(const SeriesName& name) const;
};

}  // namespace slpforge
