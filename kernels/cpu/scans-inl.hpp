// The passes of kernels/scans.hpp, a vector of customers at a time. Highway includes this file once for each
// target.
#if defined(SLPFORGE_CPU_SCANS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SLPFORGE_CPU_SCANS_INL
#undef SLPFORGE_CPU_SCANS_INL
#else
#define SLPFORGE_CPU_SCANS_INL
#endif

#include <algorithm>
#include <array>

#include "kernels/cpu/vector-inl.hpp"
#include "kernels/scans.hpp"

HWY_BEFORE_NAMESPACE();
namespace slpforge::kernels::cpu::HWY_NAMESPACE {

/// A vector of lanes in one tile, and their results.
struct Column {
  const float* readings;
  /// The same lanes of the tile that comes next.
  const float* ahead;
  std::size_t slots;
  const TileRef& ref;
  const float* table;
  Vec scale;
  Vec weight;
  float* out;

  [[nodiscard]] HWY_INLINE Vec read(std::size_t slot) const { return load(readings + slot * kStride); }
  /// The columns of a tile fetch the next one between them, front to back.
  [[nodiscard]] HWY_INLINE Vec read_and_fetch(std::size_t slot) const {
    __builtin_prefetch(ahead + slot * kWidth, 0, 2);
    return read(slot);
  }
  [[nodiscard]] HWY_INLINE Vec get(std::size_t index) const { return load(out + index * kStride); }
  HWY_INLINE void set(std::size_t index, Vec value) const { store(value, out + index * kStride); }
  HWY_INLINE void add(std::size_t index, Vec value) const { set(index, hn::Add(get(index), value)); }
};

struct ColumnTotals {
  Vec read = splat(0.0F);
  Vec sum = splat(0.0F);
  Vec least = splat(INFINITY);
  Vec most = splat(-INFINITY);
  Vec share = splat(0.0F);

  HWY_INLINE explicit ColumnTotals(const Column& column) {
    const float* shares = column.table == nullptr ? nullptr : column.table + column.ref.day * column.slots;
    for (std::size_t slot = 0; slot < column.slots; ++slot) {
      const Vec x = column.read_and_fetch(slot);
      const auto is_read = hn::Eq(x, x);
      read = hn::Add(read, hn::IfThenElseZero(is_read, splat(1.0F)));
      sum = hn::Add(sum, hn::IfThenElseZero(is_read, x));
      least = lesser(x, least);
      most = greater(x, most);
      if (shares != nullptr) share = hn::Add(share, hn::IfThenElseZero(is_read, splat(shares[slot])));
    }
  }
};

HWY_INLINE void add_totals(const Column& column) {
  const ColumnTotals day(column);
  column.add(kReadSlots, day.read);
  column.add(kSum, day.sum);
  column.set(kLeast, hn::Min(column.get(kLeast), day.least));
  column.set(kMost, hn::Max(column.get(kMost), day.most));
  column.add(kReadShare, day.share);
}

HWY_INLINE void add_outline(const Column& column, const int* starts) {
  const auto slots = static_cast<int>(column.slots);
  const int step = outline_step(slots);
  const int parts = kHalfHours / step;
  const ColumnTotals day(column);
  const auto counts =
      hn::And(hn::And(hn::Eq(day.read, splat(static_cast<float>(slots))), hn::Gt(day.sum, splat(0.0F))),
              hn::Lt(day.least, day.most));
  column.add(kOutlinedDays, hn::IfThenElseZero(counts, splat(1.0F)));
  column.set(kLastOutlinedDay,
             hn::IfThenElse(counts, splat(static_cast<float>(column.ref.day)), column.get(kLastOutlinedDay)));
  const Vec to_one = hn::Div(splat(static_cast<float>(parts)), day.sum);
  for (int part = 0; part < parts; ++part) {
    Vec sum = column.read(starts[part]);
    for (int slot = starts[part] + 1; slot < starts[part + 1]; ++slot) sum = hn::Add(sum, column.read(slot));
    const Vec share = hn::Max(hn::IfThenElseZero(counts, hn::Mul(sum, to_one)), splat(0.0F));
    const Vec squeezed = hn::Div(share, hn::Add(share, splat(kSqueeze)));
    column.add(part * step, squeezed);
    if (step == 2) column.add(part * step + 1, squeezed);
  }
}

HWY_INLINE void add_hours(const Column& column) {
  const std::size_t length = column.slots / kHoursOfDay;
  Vec values[kHoursValues];
  for (std::size_t index = 0; index < kHoursValues; ++index) values[index] = column.get(index);
  for (std::size_t hour = 0; hour < kHoursOfDay; ++hour) {
    Vec sum = column.read_and_fetch(hour * length);
    for (std::size_t slot = 1; slot < length; ++slot)
      sum = hn::Add(sum, column.read_and_fetch(hour * length + slot));
    const auto is_read = hn::Eq(sum, sum);
    const auto kind = static_cast<int>(column.table[column.ref.day * kHoursOfDay + hour]);
    values[kReadHours] = hn::Add(values[kReadHours], hn::IfThenElseZero(is_read, splat(1.0F)));
    if ((kind & kDark) != 0) values[kLeastInDark] = lesser(sum, values[kLeastInDark]);
    if ((kind & kDark) != 0) values[kMostInDark] = greater(sum, values[kMostInDark]);
    if ((kind & kNoon) != 0) values[kLeastAtNoon] = lesser(sum, values[kLeastAtNoon]);
    if ((kind & kLight) != 0) values[kMostInLight] = greater(sum, values[kMostInLight]);
    if ((kind & kNight) != 0)
      values[kNightSum] = hn::Add(values[kNightSum], hn::IfThenElseZero(is_read, sum));
  }
  for (std::size_t index = 0; index < kHoursValues; ++index) column.set(index, values[index]);
}

HWY_INLINE void add_means(const Column& column, float* weights) {
  const Vec factor = hn::Mul(column.scale, column.weight);
  for (std::size_t slot = 0; slot < column.slots; ++slot) {
    const Vec x = column.read_and_fetch(slot);
    const auto is_read = hn::Eq(x, x);
    column.set(slot, hn::MulAdd(factor, hn::IfThenElseZero(is_read, x), column.get(slot)));
    store(hn::Add(load(weights + slot * kStride), hn::IfThenElseZero(is_read, column.weight)),
          weights + slot * kStride);
  }
}

HWY_INLINE void finish_means(std::size_t slots, const float* weights, float* out) {
  for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
    Vec total = splat(0.0F);
    for (std::size_t at = lane; at < slots * kStride; at += kStride) {
      const Vec weight = load(weights + at);
      store(hn::IfThenElse(hn::Gt(weight, splat(0.0F)), hn::Div(load(out + at), weight), splat(NAN)),
            out + at);
      total = hn::Add(total, weight);
    }
    store(hn::Div(total, splat(static_cast<float>(slots))), out + slots * kStride + lane);
  }
}

HWY_INLINE void add_reach(const Column& column) {
  const Vec scale = hn::IfThenElse(hn::Gt(column.weight, splat(0.0F)), column.scale, splat(NAN));
  Vec peak = splat(-1.0F);
  for (std::size_t slot = 0; slot < column.slots; ++slot) {
    const Vec x = hn::Mul(column.read_and_fetch(slot), scale);
    column.set(slot, greater(x, column.get(slot)));
    column.set(column.slots + slot, lesser(x, column.get(column.slots + slot)));
    peak = greater(hn::Abs(x), peak);
  }
  const auto counts = hn::Ge(peak, splat(0.0F));
  peak = hn::IfThenElseZero(counts, peak);
  const std::size_t sums = 2 * column.slots;
  column.add(sums + kRows, hn::IfThenElseZero(counts, splat(1.0F)));
  column.add(sums + kWeights, hn::IfThenElseZero(counts, column.weight));
  column.add(sums + kPeaks, peak);
  column.add(sums + kWeightedPeaks, hn::Mul(peak, column.weight));
  column.add(sums + kSquaredPeaks, hn::Mul(peak, peak));
}

HWY_INLINE void start_scan(Scan scan, std::size_t slots, float* out) {
  const auto fill = [&](std::size_t first, std::size_t count, float value) {
    std::fill_n(out + first * kStride, count * kStride, value);
  };
  fill(0, scan_values(scan, static_cast<int>(slots)), 0.0F);
  if (scan == Scan::kTotals) {
    fill(kLeast, 1, INFINITY);
    fill(kMost, 1, -INFINITY);
  } else if (scan == Scan::kHours) {
    fill(kLeastInDark, 1, INFINITY);
    fill(kLeastAtNoon, 1, INFINITY);
  } else if (scan == Scan::kReach) {
    fill(0, slots, -INFINITY);
    fill(slots, slots, INFINITY);
  }
}

template <Scan kScan>
HWY_NOINLINE void scan_tiles(const Pass& pass, const Segment& segment, const float* table, Workspace& work,
                             float* out) {
  const auto slots = static_cast<std::size_t>(pass.tiles.slots);
  float* weights = work.left[0].get();
  std::array<int, kHalfHours + 1> starts{};
  if constexpr (kScan == Scan::kMeans) std::fill_n(weights, pass.tiles.tile_size(), 0.0F);
  if constexpr (kScan == Scan::kOutline) {
    if (slots < kHoursOfDay) return;
    for (int part = 0; part <= kHalfHours; ++part)
      starts[part] = first_slot_of(part, kHalfHours / outline_step(pass.tiles.slots), pass.tiles.slots);
  }
  for (const TileRef& ref : pass.list->tiles_of(segment)) {
    const float* next = pass.tiles.tile(std::min(&ref + 1, &pass.list->tiles.back())->tile);
    for (std::size_t lane = 0; lane < kStride; lane += kWidth) {
      const Column column{pass.tiles.tile(ref.tile) + lane,
                          next + lane * slots,
                          slots,
                          ref,
                          table,
                          hn::Mul(splat(ref.factor), load(pass.list->scale_of(ref) + lane)),
                          load(pass.list->weight_of(ref) + lane),
                          out + lane};
      if constexpr (kScan == Scan::kTotals) add_totals(column);
      if constexpr (kScan == Scan::kOutline) add_outline(column, starts.data());
      if constexpr (kScan == Scan::kHours) add_hours(column);
      if constexpr (kScan == Scan::kMeans) add_means(column, weights + lane);
      if constexpr (kScan == Scan::kReach) add_reach(column);
    }
  }
  if constexpr (kScan == Scan::kMeans) finish_means(slots, weights, out);
}

HWY_NOINLINE void scan_segment(const Pass& pass, const Segment& segment, Scan scan, const float* table,
                               Workspace& work, float* out) {
  start_scan(scan, pass.tiles.slots, out);
  if (scan == Scan::kTotals) scan_tiles<Scan::kTotals>(pass, segment, table, work, out);
  if (scan == Scan::kOutline) scan_tiles<Scan::kOutline>(pass, segment, table, work, out);
  if (scan == Scan::kHours) scan_tiles<Scan::kHours>(pass, segment, table, work, out);
  if (scan == Scan::kMeans) scan_tiles<Scan::kMeans>(pass, segment, table, work, out);
  if (scan == Scan::kReach) scan_tiles<Scan::kReach>(pass, segment, table, work, out);
}

}  // namespace slpforge::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
