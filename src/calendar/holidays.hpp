#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/date.hpp"

namespace slpforge {

enum class DayKind : std::uint8_t {
  kMonday,
  kTuesday,
  kWednesday,
  kThursday,
  kFriday,
  kSaturday,
  kSunday,
  kHoliday,
  kBridge,  ///< A working day with a holiday on one side, and a holiday or the weekend on the other.
};
inline constexpr int kDayKinds = 9;

template <>
struct NamesOf<DayKind> {
  static constexpr std::array kNames = {"mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday", "bridge"};
};

/// How unlike two kinds of day are, from 0 to 2, on a scale of workday, Saturday, and Sunday or holiday.
int unlikeness(DayKind a, DayKind b);

/// A region's public holidays, and any that the user lists besides.
class Holidays {
 public:
  Holidays() = default;
  /// Refuses an unknown region. An empty one has no holidays of its own.
  explicit Holidays(const std::string& region, std::vector<Date> listed = {});

  [[nodiscard]] const std::string& region() const { return region_; }
  [[nodiscard]] const std::vector<Date>& listed() const { return listed_; }
  [[nodiscard]] bool empty() const { return all_.empty(); }
  /// These holidays and `more`.
  [[nodiscard]] Holidays with(std::vector<Date> more) const;

  [[nodiscard]] bool contains(Date date) const;
  /// A Saturday, a Sunday or a holiday.
  [[nodiscard]] bool is_free(Date date) const { return weekday_of(date) >= 5 || contains(date); }
  /// Holiday, else bridge day, else the weekday.
  [[nodiscard]] DayKind kind_of(Date date) const;

 private:
  std::string region_;
  std::vector<Date> listed_;
  std::vector<Date> all_;
};

}  // namespace slpforge
