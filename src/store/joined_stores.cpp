#include "store/joined_stores.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include "base/parallel.hpp"
#include "kernels/transpose.hpp"

namespace slpforge {

JoinedStores::JoinedStores(const std::vector<std::filesystem::path>& paths, const HolidayEdits& holidays) {
  if (paths.empty()) refuse("No store is named. Make one from meter files with slpforge import.");
  for (const std::filesystem::path& path : paths)
    members_.push_back({std::make_shared<StoreReader>(path), {}, {}, {}});
  join_clocks(holidays);
  join_customers();
  join_dates();
  std::set<SeriesName> all;
  for (const Member& member : members_)
    all.insert(member.store->layout().series.begin(), member.store->layout().series.end());
  layout_.series.assign(all.begin(), all.end());
  count_memory();
  if (layout_.days > kMostDays || std::int64_t{layout_.blocks()} * kLanes * layout_.layers() > kMostRows) {
    refuse(
        "{}: with any other stores, that is {} customers from {} to {}. The limits are {} days and {} "
        "customer-days. Check the years, or use fewer.",
        members_.back().store->name(), layout_.customer_count(), format_date(layout_.first_date),
        format_date(layout_.last_date()), kMostDays, kMostRows);
  }
}

void JoinedStores::count_memory() {
  std::size_t open = 0;
  std::size_t unpacking = 0;
  for (const Member& member : members_) {
    // A view of some dates has a copy of the map.
    open += member.store->open_bytes() + 2 * member.customer.capacity() * sizeof(int);
    unpacking = std::max(unpacking, member.store->unpacking_bytes());
  }
  // The stores are opened once more for each other series in turn.
  layout_.source_bytes = open * (layout_.series.size() > 1 ? 2 : 1) + unpacking;
}

void JoinedStores::join_clocks(const HolidayEdits& holidays) {
  const StoreReader& first = *members_[0].store;
  const Clock& clock = layout_.clock = first.layout().clock;
  std::string region;
  Holidays edited;
  for (const Member& member : members_) {
    const Clock& other = member.store->layout().clock;
    if (other.timezone != clock.timezone || other.slots != clock.slots) {
      refuse(
          "{} has {} slots a day in {}, but {} has {} in {}. Import both with the same `slot_minutes` and "
          "`timezone`.",
          first.name(), clock.slots, clock.timezone, member.store->name(), other.slots, other.timezone);
    }
    const std::string& own = other.holidays.region();
    if (!region.empty() && !own.empty() && own != region) {
      refuse(
          "{} has the holidays of {}, but an earlier store has those of {}. Import all with the same "
          "`region`.",
          member.store->name(), own, region);
    }
    if (region.empty()) region = own;
    edited = edited.with(other.holidays.edits());
  }
  layout_.clock.holidays = edited.with(holidays).in(region);
}

/// Those that the layout has already keep their places.
void JoinedStores::join_customers() {
  const std::vector<std::string> known = layout_.customers;
  std::unordered_map<std::string_view, std::size_t> index;
  for (const std::string& id : known) index.emplace(id, index.size());
  for (Member& member : members_) {
    member.customer.assign(index.size(), -1);
    int own = 0;
    for (const std::string& id : member.store->layout().customers) {
      const auto [entry, is_new] = index.try_emplace(id, index.size());
      if (is_new) layout_.customers.push_back(id);
      member.customer.resize(index.size(), -1);
      member.customer[entry->second] = own++;
    }
  }
  for (Member& member : members_) {
    member.customer.resize(static_cast<std::size_t>(layout_.blocks()) * kLanes, -1);
    member.customer.shrink_to_fit();
  }
}

void JoinedStores::join_dates() {
  Date first = Date::max();
  Date last = Date::min();
  std::set<Date> repeats;
  for (const Member& member : members_) {
    const Layout& own = member.store->layout();
    first = std::min(first, own.first_date);
    last = std::max(last, own.last_date());
    repeats.insert(own.repeat_dates.begin(), own.repeat_dates.end());
  }
  layout_.first_date = first;
  layout_.days = days_between(first, last) + 1;
  layout_.repeat_dates.assign(repeats.begin(), repeats.end());
  for (Member& member : members_) {
    const Layout& own = member.store->layout();
    member.dates = {own.clock, {}, own.first_date, own.days, own.repeat_dates};
  }
  place_layers();
}

void JoinedStores::place_layers() {
  for (Member& member : members_) {
    member.layer.clear();
    for (int layer = 0; layer < member.dates.layers(); ++layer)
      member.layer.push_back(layout_.layer_of(member.dates.date_of(layer), layer >= member.dates.days));
  }
  verified_.assign(layout_.blocks(), 0);
}

std::unique_ptr<Source> JoinedStores::between(Date from, Date to) const {
  auto part = std::make_unique<JoinedStores>(*this);
  part->layout_ = layout_.between(from, to);
  for (Member& member : part->members_) member.dates = member.dates.between(from, to);
  part->place_layers();
  return part;
}

std::unique_ptr<Source> JoinedStores::series(const SeriesName& name) const {
  auto other = std::make_unique<JoinedStores>(*this);
  for (Member& member : other->members_)
    member.store = std::make_shared<StoreReader>(member.store->name(), name);
  other->place_layers();
  return other;
}

JoinedStores JoinedStores::framed_as(const Layout& frame) const {
  JoinedStores framed = *this;
  framed.layout_ = frame;
  framed.join_customers();
  framed.place_layers();
  return framed;
}

void JoinedStores::read_block(int block, std::span<float> tiles) const {
  const bool whole = is_whole_block(members_[0], block);
  if (whole) {
    copy_whole_block(members_[0], block, tiles);
  } else {
    std::fill(tiles.begin(), tiles.end(), kMissing);
  }
  for (const Member& member : std::span(members_).subspan(whole ? 1 : 0)) overlay(member, block, tiles);
  verified_[block] = 1;
}

void JoinedStores::read_blocks(int first, int count, std::span<float> tiles) const {
  // Otherwise each thread would need a buffer of a block's size.
  const bool is_plain = std::all_of(members_.begin(), members_.end(), [](const Member& member) {
    return member.store->reads_blocks_directly();
  });
  if (!is_plain) return Source::read_blocks(first, count, tiles);
  for_each_in_parallel(count, [&](std::size_t block) {
    read_block(first + static_cast<int>(block),
               tiles.subspan(block * layout_.block_size(), layout_.block_size()));
  });
}

/// Whether the store has all of the block, in the same place.
bool JoinedStores::is_whole_block(const Member& member, int block) const {
  for (int customer = block * kLanes; customer < (block + 1) * kLanes; ++customer) {
    if (member.customer[customer] != customer) return false;
  }
  return std::ssize(member.layer) == layout_.layers();
}

void JoinedStores::copy_whole_block(const Member& member, int block, std::span<float> tiles) const {
  const auto slots = static_cast<std::size_t>(layout_.clock.slots);
  member.store->read_layers(member.dates, block * kLanes, kLanes, verified_[block] == 0,
                            [&](int layer, std::span<const float> rows) {
                              kernels::transpose(rows.data(), kLanes, slots,
                                                 &tiles[member.layer[layer] * slots * kLanes], kLanes);
                            });
}

void JoinedStores::overlay(const Member& member, int block, std::span<float> tiles) const {
  if (member.layer.empty()) return;
  struct Wanted {
    int customer;
    int lane;
  };
  std::vector<Wanted> wanted;
  for (int lane = 0; lane < kLanes; ++lane) {
    const int customer = member.customer[static_cast<std::size_t>(block) * kLanes + lane];
    if (customer >= 0) wanted.push_back({customer, lane});
  }
  std::sort(wanted.begin(), wanted.end(), [](Wanted a, Wanted b) { return a.customer < b.customer; });

  // Customers that lie close together in the store are read in one call.
  const auto slots = static_cast<std::size_t>(layout_.clock.slots);
  for (auto begin = wanted.begin(); begin != wanted.end();) {
    const int first = begin->customer;
    const auto end =
        std::find_if(begin, wanted.end(), [&](Wanted one) { return one.customer >= first + kLanes; });
    const int count = (end - 1)->customer - first + 1;
    member.store->read_layers(member.dates, first, count, verified_[block] == 0,
                              [&](int layer, std::span<const float> rows) {
                                float* tile = &tiles[member.layer[layer] * slots * kLanes];
                                for (auto one = begin; one != end; ++one) {
                                  const float* row = &rows[(one->customer - first) * slots];
                                  for (std::size_t slot = 0; slot < slots; ++slot) {
                                    if (!std::isnan(row[slot])) tile[slot * kLanes + one->lane] = row[slot];
                                  }
                                }
                              });
    begin = end;
  }
}

}  // namespace slpforge
