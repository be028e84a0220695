// The passes that boil a customer's days down to a few numbers, written plainly for one customer. The
// reference back end and each CUDA thread run this code. CUDA sources include this header, so it is C++17.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/fixed_point.hpp"
#include "kernels/tiles.hpp"

namespace slpforge::kernels {

/// Each gives values for every customer of a segment. The first three are of the readings as they are stored.
enum class Scan {
  kTotals,   ///< A Total each. The table has a share for each slot, or is empty.
  kOutline,  ///< kHalfHours sums of squeezed shares over the complete days with a varying load, then an
             ///< Outline.
  kHours,    ///< An Hours each. The table has the HourKind bits of each hour, and a day has whole hours.
  kMeans,    ///< The weighted mean row, NaN where nothing was read, then the weight behind its average slot.
  kReach,    ///< Each slot's greatest value, each slot's least, and then a Reach. Rows of weight 0 are left
             ///< out.
};

inline constexpr int kHalfHours = 48;
inline constexpr int kHoursOfDay = 24;

enum Total { kReadSlots, kSum, kLeast, kMost, kReadShare, kTotalValues };
enum Outline { kOutlinedDays = kHalfHours, kLastOutlinedDay, kOutlineValues };
/// Of the hours that were read whole.
enum Hours { kReadHours, kLeastInDark, kMostInDark, kLeastAtNoon, kMostInLight, kNightSum, kHoursValues };
enum HourKind { kDark = 1, kNoon = 2, kLight = 4, kNight = 8 };
/// Sums over the rows. A row's peak is its largest magnitude.
enum Reach { kRows, kWeights, kPeaks, kWeightedPeaks, kSquaredPeaks, kReachSums };

SLPFORGE_ANYWHERE inline int scan_values(Scan scan, int slots) {
  if (scan == Scan::kTotals) return kTotalValues;
  if (scan == Scan::kOutline) return kOutlineValues;
  if (scan == Scan::kHours) return kHoursValues;
  return scan == Scan::kMeans ? slots + 1 : 2 * slots + kReachSums;
}

/// An outline's value is s / (s + kSqueeze) for a share s of the day's mean, so that high peaks do not rule
/// it.
inline constexpr float kSqueeze = 0.7F;

/// The half hours that a part of an outline covers. With hourly readings, two of them are alike.
SLPFORGE_ANYWHERE inline int outline_step(int slots) { return slots < kHalfHours ? 2 : 1; }

/// The first slot of one of `parts` equal parts of a day.
SLPFORGE_ANYWHERE inline int first_slot_of(int part, int parts, int slots) {
  return (part * slots + parts - 1) / parts;
}

/// One customer in the tiles of a segment. Its values lie kLanes apart, in the tiles and in the results.
struct ScannedCustomer {
  const float* tiles;  ///< From the customer's lane, as are `scale`, `weight` and `out`.
  const TileRef* refs;
  int days;
  /// Where the segment's tiles lie one after the other, the place of its first. Otherwise -1.
  std::int64_t gathered;
  const float* scale;
  const float* weight;
  const float* table;  ///< [day of the list][slot or hour], or null.
  int slots;
  float* out;

  [[nodiscard]] SLPFORGE_ANYWHERE float reading(int day, int slot) const {
    return tiles[((gathered < 0 ? refs[day].tile : gathered + day) * slots + slot) * kLanes];
  }
  [[nodiscard]] SLPFORGE_ANYWHERE float scaled(int day, int slot) const {
    return reading(day, slot) * (refs[day].factor * scale[refs[day].lanes * kLanes]);
  }
  [[nodiscard]] SLPFORGE_ANYWHERE float weight_on(int day) const { return weight[refs[day].lanes * kLanes]; }
  [[nodiscard]] SLPFORGE_ANYWHERE float& value(int index) const { return out[index * kLanes]; }
};

struct DayTotals {
  float read = 0.0F;
  float sum = 0.0F;
  float least = INFINITY;
  float most = -INFINITY;
  float share = 0.0F;

  SLPFORGE_ANYWHERE void add(const DayTotals& other) {
    read += other.read;
    sum += other.sum;
    least = fminf(least, other.least);
    most = fmaxf(most, other.most);
    share += other.share;
  }
};

SLPFORGE_ANYWHERE inline DayTotals totals_of_day(const ScannedCustomer& one, int day) {
  DayTotals totals;
  for (int slot = 0; slot < one.slots; ++slot) {
    const float x = one.reading(day, slot);
    if (x == x)
      totals.add(
          {1.0F, x, x, x, one.table != nullptr ? one.table[one.refs[day].day * one.slots + slot] : 0.0F});
  }
  return totals;
}

SLPFORGE_ANYWHERE inline void scan_totals(const ScannedCustomer& one) {
  DayTotals all;
  for (int day = 0; day < one.days; ++day) all.add(totals_of_day(one, day));
  one.value(kReadSlots) = all.read;
  one.value(kSum) = all.sum;
  one.value(kLeast) = all.least;
  one.value(kMost) = all.most;
  one.value(kReadShare) = all.share;
}

SLPFORGE_ANYWHERE inline float sum_of_part(const ScannedCustomer& one, int day, int part, int parts) {
  float sum = 0.0F;
  for (int slot = first_slot_of(part, parts, one.slots); slot < first_slot_of(part + 1, parts, one.slots);
       ++slot)
    sum += one.reading(day, slot);
  return sum;
}

SLPFORGE_ANYWHERE inline void scan_outline(const ScannedCustomer& one) {
  const int step = outline_step(one.slots);
  const int parts = kHalfHours / step;
  for (int index = 0; index < kOutlineValues; ++index) one.value(index) = 0.0F;
  for (int day = 0; day < one.days && one.slots >= kHoursOfDay; ++day) {
    const DayTotals totals = totals_of_day(one, day);
    if (totals.read < static_cast<float>(one.slots) || totals.sum <= 0.0F || totals.least == totals.most)
      continue;
    one.value(kOutlinedDays) += 1.0F;
    one.value(kLastOutlinedDay) = static_cast<float>(one.refs[day].day);
    for (int part = 0; part < parts; ++part) {
      const float share =
          fmaxf(sum_of_part(one, day, part, parts) * (static_cast<float>(parts) / totals.sum), 0.0F);
      for (int half = 0; half < step; ++half) one.value(part * step + half) += share / (share + kSqueeze);
    }
  }
}

SLPFORGE_ANYWHERE inline void scan_hours(const ScannedCustomer& one) {
  float values[kHoursValues] = {0.0F, INFINITY, 0.0F, INFINITY, 0.0F, 0.0F};
  for (int day = 0; day < one.days; ++day) {
    for (int hour = 0; hour < kHoursOfDay; ++hour) {
      const float sum = sum_of_part(one, day, hour, kHoursOfDay);
      if (sum != sum) continue;
      const auto kind = static_cast<int>(one.table[one.refs[day].day * kHoursOfDay + hour]);
      values[kReadHours] += 1.0F;
      if ((kind & kDark) != 0) values[kLeastInDark] = fminf(values[kLeastInDark], sum);
      if ((kind & kDark) != 0) values[kMostInDark] = fmaxf(values[kMostInDark], sum);
      if ((kind & kNoon) != 0) values[kLeastAtNoon] = fminf(values[kLeastAtNoon], sum);
      if ((kind & kLight) != 0) values[kMostInLight] = fmaxf(values[kMostInLight], sum);
      if ((kind & kNight) != 0) values[kNightSum] += sum;
    }
  }
  for (int index = 0; index < kHoursValues; ++index) one.value(index) = values[index];
}

SLPFORGE_ANYWHERE inline void scan_means(const ScannedCustomer& one) {
  float total = 0.0F;
  for (int slot = 0; slot < one.slots; ++slot) {
    float sum = 0.0F;
    float weight = 0.0F;
    for (int day = 0; day < one.days; ++day) {
      const float x = one.scaled(day, slot);
      if (x != x) continue;
      sum += one.weight_on(day) * x;
      weight += one.weight_on(day);
    }
    one.value(slot) = weight > 0.0F ? sum / weight : NAN;
    total += weight;
  }
  one.value(one.slots) = total / static_cast<float>(one.slots);
}

SLPFORGE_ANYWHERE inline void scan_reach(const ScannedCustomer& one) {
  const int sums = 2 * one.slots;
  for (int index = 0; index < sums + kReachSums; ++index)
    one.value(index) = index < one.slots ? -INFINITY : index < sums ? INFINITY : 0.0F;
  for (int day = 0; day < one.days; ++day) {
    float peak = -1.0F;
    for (int slot = 0; slot < one.slots && one.weight_on(day) > 0.0F; ++slot) {
      const float x = one.scaled(day, slot);
      one.value(slot) = fmaxf(one.value(slot), x);
      one.value(one.slots + slot) = fminf(one.value(one.slots + slot), x);
      peak = fmaxf(peak, fabsf(x));
    }
    if (peak < 0.0F) continue;
    one.value(sums + kRows) += 1.0F;
    one.value(sums + kWeights) += one.weight_on(day);
    one.value(sums + kPeaks) += peak;
    one.value(sums + kWeightedPeaks) += peak * one.weight_on(day);
    one.value(sums + kSquaredPeaks) += peak * peak;
  }
}

SLPFORGE_ANYWHERE inline void scan_customer(Scan scan, const ScannedCustomer& one) {
  if (scan == Scan::kTotals) scan_totals(one);
  if (scan == Scan::kOutline) scan_outline(one);
  if (scan == Scan::kHours) scan_hours(one);
  if (scan == Scan::kMeans) scan_means(one);
  if (scan == Scan::kReach) scan_reach(one);
}

}  // namespace slpforge::kernels
