#include "ingest/earlier_stores.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "kernels/transpose.hpp"

namespace slpforge {
namespace {

/// Lays one series of a block over what earlier stores have of it.
class BlockOverlay {
 public:
  BlockOverlay(int block, Conflicts conflicts, std::vector<float>& kwh)
      : block_(block), conflicts_(conflicts), kwh_(kwh) {}

  /// Stores come from the latest to the earliest.
  void add(const Source& store, const std::string& name) {
    const Layout& layout = store.layout();
    const std::size_t slots = layout.clock.slots;
    const std::size_t size = layout.lanes_in(block_) * slots;
    std::vector<float> tiles(layout.block_size());
    store.read_block(block_, tiles);
    std::vector<float> rows(kLanes * slots);
    for (int layer = 0; layer < layout.layers(); ++layer) {
      kernels::transpose(&tiles[layer * rows.size()], slots, kLanes, rows.data(), slots);
      for (std::size_t at = 0; at < size; ++at) {
        float& later = kwh_[layer * size + at];
        if (std::isnan(later) || std::isnan(rows[at])) {
          later = std::isnan(rows[at]) ? later : rows[at];
        } else if (later == rows[at]) {
          ++counts_.duplicates;
        } else if (conflicts_ != Conflicts::kRefuse) {
          clashes_.insert(layer * size + at);
          if (conflicts_ == Conflicts::kFirst) later = rows[at];
        } else {
          refuse(
              "{}: customer {} has {} kWh on {} at {}, but a later input has {}. Remove the wrong one, or "
              "pass "
              "`conflicts` first, last or drop.",
              name, quote(layout.customers[block_ * kLanes + at / slots]), rows[at],
              format_date(layout.date_of(layer)),
              format_time(static_cast<int>(at % slots) * layout.clock.slot_minutes()), later);
        }
      }
    }
  }

  ReadingCounts finish() {
    for (const std::size_t at : clashes_) kwh_[at] = conflicts_ == Conflicts::kDrop ? kMissing : kwh_[at];
    counts_.conflicts = std::ssize(clashes_);
    return counts_;
  }

 private:
  int block_;
  Conflicts conflicts_;
  std::vector<float>& kwh_;
  std::set<std::size_t> clashes_;
  ReadingCounts counts_;
};

}  // namespace

EarlierStores::EarlierStores(std::vector<std::filesystem::path> paths) : paths_(std::move(paths)) {
  layout_.series.clear();
  if (empty()) return;
  layout_ = JoinedStores(paths_).layout();
  layout_.require_whole_minutes();
}

ImportOptions EarlierStores::fit(ImportOptions options) const {
  if (empty()) return options;
  const Clock& clock = layout_.clock;
  const std::string name = paths_[0].string();
  if (options.timezone != clock.timezone)
    refuse("{}: its clock is that of {}, but `timezone` is {}. Make them agree.", name, clock.timezone,
           options.timezone);
  if (const int minutes = options.slot_minutes.value_or(clock.slot_minutes());
      minutes != clock.slot_minutes())
    refuse("{}: its slots last {} minutes, but `slot_minutes` is {}. Drop that.", name, clock.slot_minutes(),
           minutes);
  if (clock.slots != 24 && clock.slots != 48 && clock.slots != 96)
    refuse("{}: it has {} slots a day, and an import makes 24, 48 or 96.", name, clock.slots);
  const std::string& region = options.holidays.region();
  if (!region.empty() && !clock.holidays.region().empty() && region != clock.holidays.region())
    refuse("{}: it has the holidays of {}, but `region` is {}. Drop that.", name, clock.holidays.region(),
           region);
  options.slot_minutes = clock.slot_minutes();
  options.holidays =
      clock.holidays.with(options.holidays.edits()).in(region.empty() ? clock.holidays.region() : region);
  return options;
}

void EarlierStores::widen(Layout& layout) {
  if (empty()) return;
  const bool has_dates = layout.days > 0;
  const Date last = has_dates ? std::max(layout.last_date(), layout_.last_date()) : layout_.last_date();
  layout.first_date = has_dates ? std::min(layout.first_date, layout_.first_date) : layout_.first_date;
  layout.days = days_between(layout.first_date, last) + 1;
  if (layout.days > kMostDays)
    refuse("{}: with the other inputs, that is from {} to {}. Check the years.", paths_[0].string(),
           format_date(layout.first_date), format_date(last));
  layout.find_repeat_dates();
  std::set<Date> repeats(layout.repeat_dates.begin(), layout.repeat_dates.end());
  repeats.insert(layout_.repeat_dates.begin(), layout_.repeat_dates.end());
  layout.repeat_dates.assign(repeats.begin(), repeats.end());
  std::set<SeriesName> series(layout.series.begin(), layout.series.end());
  series.insert(layout_.series.begin(), layout_.series.end());
  layout.series.assign(series.begin(), series.end());
  if (layout.registers().size() > kMostRegisters)
    refuse("{}: with the other inputs, that is over {} tariff registers. Keep them in several stores.",
           paths_[0].string(), kMostRegisters);

  sources_.resize(layout.series.size());
  for (const std::filesystem::path& path : paths_) {
    const JoinedStores store({path});
    for (std::size_t place = 0; place < layout.series.size(); ++place) {
      const SeriesName& name = layout.series[place];
      sources_[place].push_back(store.layout().has(name) ? store.framed_as(layout).series(name) : nullptr);
    }
  }
}

void EarlierStores::fill_in(int index, Conflicts conflicts, FilledBlock& block) const {
  for (std::size_t place = 0; place < sources_.size(); ++place) {
    BlockOverlay overlay(index, conflicts, block.kwh[place]);
    bool is_register = false;
    for (std::size_t store = paths_.size(); store-- > 0;) {
      const std::unique_ptr<Source>& source = sources_[place][store];
      if (!source) continue;
      overlay.add(*source, paths_[store].string());
      is_register = !source->layout().series[place].tariff.empty();
    }
    const ReadingCounts counts = overlay.finish();
    if (!is_register) block.notes.counts.add(counts);  // The offtake has had the same readings.
  }
}

}  // namespace slpforge
