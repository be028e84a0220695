#include "ingest/slot_filler.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include "calendar/time_zone.hpp"
#include "ingest/intake.hpp"

namespace slpforge {

/// What the readings of some channels put into a slot.
struct SlotFiller::SlotSum {
  double kwh = 0.0;
  std::uint64_t minutes = 0;  ///< A bit for each that is covered.
  /// Two channels cover some of the same minutes, but not all.
  bool is_ragged = false;

  void add(const SlotSum& other) {
    *this = {kwh + other.kwh, minutes | other.minutes,
             is_ragged || other.is_ragged || ((minutes & other.minutes) != 0 && minutes != other.minutes)};
  }
};

SlotFiller::SlotFiller(const JoinedSpools& spool, const Layout& layout, bool notes_all)
    : spool_(spool), layout_(layout), notes_all_(notes_all) {
  const TimeZone zone(layout.clock.timezone);
  for (const Date date : dates_between(layout.first_date, layout.last_date())) {
    for (const Interval& interval : zone.intervals(date, layout.clock.slots))
      slots_.push_back(
          {minute_of(interval.start), layout.layer_of(date, interval.second_pass), interval.slot});
  }
}

void SlotFiller::clear(int index, FilledBlock& block) const {
  block = {std::move(block.kwh)};
  block.kwh.resize(layout_.series.size());
  for (std::vector<float>& kwh : block.kwh)
    kwh.assign(static_cast<std::size_t>(layout_.layers()) * layout_.lanes_in(index) * layout_.clock.slots,
               kMissing);
}

/// Calls `visit(slot, sum)` for each slot that a channel has readings in.
template <class Visit>
void SlotFiller::sum_into_slots(const std::vector<Reading>& readings, FilledBlock& block, Visit visit) const {
  const int slot_minutes = layout_.clock.slot_minutes();
  std::size_t slot = 0;
  SlotSum sum;
  for (const Reading& reading : readings) {
    if (reading.minute >= slots_[slot].minute + slot_minutes && sum.minutes != 0)
      visit(slot, std::exchange(sum, {}));
    while (slot + 1 < slots_.size() && slots_[slot + 1].minute <= reading.minute) ++slot;
    const auto offset = static_cast<int>(reading.minute - slots_[slot].minute);
    const int length = reading.length;
    if (offset < 0 || (offset > 0 && offset % length != 0) || offset + length > slot_minutes ||
        sum.minutes >> offset != 0) {
      if (block.notes.off_grid.empty() || notes_all_) block.notes.off_grid.push_back(reading);
      continue;
    }
    sum.kwh += reading.value;
    sum.minutes |= ((std::uint64_t{1} << length) - 1) << offset;
  }
  if (sum.minutes != 0) visit(slot, sum);
}

/// A meter's channel with no name is its whole consumption, so its parts count only where that has none.
std::vector<SlotFiller::SlotSum> SlotFiller::add_channels(const CustomerSeries& series, std::uint64_t whole,
                                                          FilledBlock& block) const {
  std::vector<SlotSum> all(slots_.size());
  std::vector<SlotSum> meter(slots_.size());
  // Backwards, so that a meter's total comes after its parts.
  for (auto channel = series.channels.rbegin(); channel != series.channels.rend(); ++channel) {
    const bool is_total = channel->first.second.empty();
    // An empty cell of a tariff may stand for 0, but what a register gains in a gap is not known.
    const bool must_be_whole = !is_total && !channel->second.empty() &&
                               spool_.series_of(channel->second[0]).kind == Series::Kind::kRegister;
    std::optional<std::size_t> next_slot;
    const auto spoil_up_to = [&](std::size_t end) {
      for (std::size_t slot = next_slot.value_or(end - std::min<std::size_t>(end, 1));
           slot < std::min(end, meter.size()) && must_be_whole; ++slot)
        meter[slot].kwh = NAN;
    };
    sum_into_slots(channel->second, block, [&](std::size_t slot, const SlotSum& sum) {
      spoil_up_to(slot);
      next_slot = slot + 1;
      if (!is_total) {
        meter[slot].add(sum);
      } else if (meter[slot].minutes == 0 || (sum.minutes == whole && !std::isnan(sum.kwh))) {
        meter[slot] = sum;
      }
    });
    spoil_up_to(next_slot.value_or(0) + 1);
    if (const auto next = std::next(channel);
        next != series.channels.rend() && next->first.first == channel->first.first)
      continue;
    for (std::size_t slot = 0; slot < all.size(); ++slot) all[slot].add(std::exchange(meter[slot], {}));
  }
  return all;
}

float& SlotFiller::cell_of(std::vector<float>& kwh, int customer, std::size_t slot) const {
  const std::size_t slots = layout_.clock.slots;
  return kwh[(slots_[slot].layer * layout_.lanes_in(customer / kLanes) + customer % kLanes) * slots +
             slots_[slot].slot];
}

void SlotFiller::put_series(int customer, const CustomerSeries& series, std::vector<float>& kwh,
                            FilledBlock& block) const {
  const std::uint64_t whole = (std::uint64_t{1} << layout_.clock.slot_minutes()) - 1;
  const std::size_t slots = layout_.clock.slots;
  const std::size_t stride = layout_.lanes_in(customer / kLanes) * slots;
  float* const own = &kwh[customer % kLanes * slots];
  const auto put = [&](std::size_t slot, const SlotSum& sum) {
    if (sum.minutes == whole && !sum.is_ragged) {
      own[slots_[slot].layer * stride + slots_[slot].slot] = static_cast<float>(sum.kwh);
    } else if (sum.minutes != 0) {
      ++block.notes.counts.incomplete_slots;
    }
  };
  if (series.channels.size() == 1) return sum_into_slots(series.channels.begin()->second, block, put);
  const std::vector<SlotSum> sums = add_channels(series, whole, block);
  for (std::size_t slot = 0; slot < sums.size(); ++slot) put(slot, sums[slot]);
}

/// Where the offtake is known and one register counts, the others count nothing.
void SlotFiller::put_registers(int customer, const CustomerSeries& series, FilledBlock& block) const {
  FilledBlock unheard;  // The offtake has had the same readings.
  for (const auto& [key, readings] : series.channels) {
    const SeriesName name = readings.empty() ? SeriesName() : spool_.series_of(readings[0]).name;
    if (name.tariff.empty()) continue;
    sum_into_slots(readings, unheard, [&](std::size_t slot, const SlotSum& sum) {
      if (std::isnan(cell_of(block.kwh[0], customer, slot))) return;
      for (std::size_t place = 0; place < layout_.series.size(); ++place) {
        if (layout_.series[place].tariff.empty()) continue;
        float& kwh = cell_of(block.kwh[place], customer, slot);
        kwh = (std::isnan(kwh) ? 0.0F : kwh) +
              (layout_.series[place] == name ? static_cast<float>(sum.kwh) : 0.0F);
      }
    });
  }
}

void SlotFiller::put_feed_in(int customer, CustomerSeries& series, FilledBlock& block) const {
  if (!layout_.has(kFeedInSeries)) return;
  // Some files write what leaves the house with a minus.
  for (auto& [key, readings] : series.channels) {
    if (std::any_of(readings.begin(), readings.end(), [](const Reading& one) { return one.value > 0.0F; }))
      continue;
    for (Reading& reading : readings) reading.value = std::abs(reading.value);
  }
  const std::size_t before = block.notes.off_grid.size();
  put_series(customer, series, block.kwh.back(), block);
  if (!layout_.has({}) || block.notes.off_grid.size() == before) return;
  block.notes.feed_in_problems.push_back(
      fmt::format("{}: its interval does not fit slots of {} minutes. Pass a longer `slot_minutes`.",
                  spool_.place(block.notes.off_grid[before]), layout_.clock.slot_minutes()));
  block.notes.off_grid.resize(before);
}

void SlotFiller::put_offtake(int customer, const CustomerSeries& series, FilledBlock& block) const {
  if (!layout_.has({})) return;
  put_series(customer, series, block.kwh[0], block);
  if (!layout_.registers().empty()) put_registers(customer, series, block);
}

}  // namespace slpforge
