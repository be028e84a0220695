#include "ingest/import.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "calendar/time_zone.hpp"
#include "ingest/meter_table.hpp"
#include "ingest/series.hpp"
#include "store/store.hpp"

namespace slpforge {
namespace {

/// Years in a row without any reading, past which the readings beyond are taken for a mistyped year.
constexpr int kLongestSilenceYears = 10;
constexpr int kMinutesPerYear = 365 * kMinutesPerDay;

Instant instant_at(std::int64_t minute) { return Instant(std::chrono::minutes(minute)); }

/// Turns the spool's readings into a store. The slot and the span of dates must be known before the first
/// block is written, so the spool is read more than once.
class StoreBuilder {
 public:
  StoreBuilder(const Spool& spool, const ImportOptions& options, ImportReport& report)
      : spool_(spool), options_(options), report_(report), zone_(options.timezone) {
    layout_.clock = {options.timezone, 0, options.holidays};
    layout_.customers = spool.customers();
  }

  void build(const std::filesystem::path& path, Progress& progress) {
    survey();
    choose_slot();
    choose_dates();
    StoreWriter writer(path, layout_);
    std::vector<float> kwh;
    const auto slots = static_cast<std::size_t>(layout_.clock.slots);
    for (int block = 0; block < spool_.blocks(); ++block) {
      progress.advance("Writing the store", static_cast<double>(block) / spool_.blocks());
      std::vector<std::vector<Reading>> lanes = spool_.read_block(block);
      kwh.assign(layout_.layers() * lanes.size() * slots, kMissing);
      for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        report_.duplicates += put_in_order(lanes[lane], spool_, customer(block, lane));
        place(lanes[lane], &kwh[lane * slots], lanes.size() * slots);
      }
      writer.write(block * kLanes, static_cast<int>(lanes.size()), kwh);
    }
    writer.close();
  }

 private:
  struct Slot {
    std::int64_t minute;
    int layer;
    int slot;
  };
  /// A stretch of 365 days.
  struct Year {
    std::int64_t count = 0;
    Reading first;
    Reading last;
  };

  [[nodiscard]] const std::string& customer(int block, std::size_t lane) const {
    return layout_.customers[static_cast<std::size_t>(block) * kLanes + lane];
  }

  /// Finds the intervals and the years that occur.
  void survey() {
    StepCounts all{};
    for (int block = 0; block < spool_.blocks(); ++block) {
      std::vector<std::vector<Reading>> lanes = spool_.read_block(block);
      for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        std::vector<Reading>& readings = lanes[lane];
        put_in_order(readings, spool_, customer(block, lane));
        const StepCounts counts = count_steps(readings);
        std::transform(all.begin(), all.end(), counts.begin(), all.begin(), std::plus<>());
        if (readings.size() > 24 && usual_step(counts) == 0) refuse_as_coarse(readings[1]);
        note_years(readings);
        const std::vector<int> lengths = interval_lengths(readings, options_.stamp, kTooFewToTell);
        for (std::size_t at = 0; at < lengths.size(); ++at) {
          if (at == 0 || lengths[at] != lengths[at - 1]) lengths_.try_emplace(lengths[at], readings[at]);
        }
      }
    }
    const Reading& any = years_.begin()->second.last;
    usual_ = usual_step(all);
    if (usual_ == 0 && all[0] > 0 && !options_.slot_minutes) refuse_as_coarse(any);
    if (usual_ == 0 && !options_.slot_minutes) {
      refuse("{}: with one reading a customer, the interval is unknown. Pass --slot-minutes.",
             spool_.place(any));
    }
    if (usual_ == 0) usual_ = *options_.slot_minutes;
    if (auto unknown = lengths_.extract(kTooFewToTell)) lengths_.try_emplace(usual_, unknown.mapped());
  }

  void note_years(const std::vector<Reading>& readings) {
    for (auto begin = readings.begin(); begin != readings.end();) {
      const int number = begin->minute / kMinutesPerYear;
      const auto end = std::partition_point(
          begin, readings.end(), [&](const Reading& one) { return one.minute / kMinutesPerYear == number; });
      Year& year = years_[number];
      if (year.count == 0 || begin->minute < year.first.minute) year.first = *begin;
      if (year.count == 0 || (end - 1)->minute > year.last.minute) year.last = *(end - 1);
      year.count += end - begin;
      begin = end;
    }
  }

  [[noreturn]] void refuse_as_coarse(const Reading& reading) const {
    refuse(
        "{}: the readings are more than an hour apart, too coarse for a load profile. Export them at 15, 30 "
        "or 60 minutes.",
        spool_.place(reading));
  }

  void choose_slot() {
    int multiple = 1;
    for (const auto& [length, reading] : lengths_) {
      if (60 % length != 0)
        refuse("{}: readings {} minutes apart do not fit an hour. Export them at 15, 30 or 60 minutes.",
               spool_.place(reading), length);
      multiple = std::lcm(multiple, length);
      report_.interval_minutes.push_back(length);
    }
    const int shortest = std::lcm(multiple, 15);
    const int slot_minutes = options_.slot_minutes.value_or(shortest);
    for (const auto& [length, reading] : lengths_) {
      if (slot_minutes % length == 0) continue;
      refuse(
          "{}: a reading of {} minutes does not fit slots of {}. Pass --slot-minutes {}; forecast can refine "
          "the result.",
          spool_.place(reading), length, slot_minutes, shortest);
    }
    layout_.clock.slots = kMinutesPerDay / slot_minutes;
  }

  void choose_dates() {
    const auto busiest = std::max_element(years_.begin(), years_.end(), [](const auto& a, const auto& b) {
      return a.second.count < b.second.count;
    });
    for (auto year = years_.begin(); std::next(year) != years_.end(); ++year) {
      const auto next = std::next(year);
      if (next->first - year->first <= kLongestSilenceYears &&
          next->first - years_.begin()->first < kMostDays / 366)
        continue;
      const Reading& stray = busiest->first <= year->first ? next->second.first : year->second.last;
      refuse("{}: {} is many years from most other readings. Correct the year, or import it on its own.",
             spool_.place(stray), format_date(zone_.date_at(instant_at(stray.minute))));
    }
    const int to_inside = options_.stamp == Stamp::kEnd ? 1 : 0;
    layout_.first_date = zone_.date_at(instant_at(years_.begin()->second.first.minute - to_inside));
    layout_.days = days_between(layout_.first_date,
                                zone_.date_at(instant_at(years_.rbegin()->second.last.minute - to_inside))) +
                   1;
    layout_.find_repeat_dates();
    for (int day = 0; day < layout_.days; ++day) {
      for (const Interval& interval : zone_.intervals(layout_.date_of(day), layout_.clock.slots)) {
        slots_.push_back({interval.start.time_since_epoch().count() / 60,
                          layout_.layer_of(layout_.date_of(day), interval.second_pass), interval.slot});
      }
    }
  }

  /// Sums one customer's readings into its slots, which for a layer start at kwh[layer * stride].
  void place(const std::vector<Reading>& readings, float* kwh, std::size_t stride) {
    const std::vector<int> lengths = interval_lengths(readings, options_.stamp, usual_);
    const int slot_minutes = layout_.clock.slot_minutes();
    auto slot = slots_.begin();
    double sum = 0.0;
    int covered = 0;
    const auto finish_slot = [&] {
      if (covered == slot_minutes) kwh[slot->layer * stride + slot->slot] = static_cast<float>(sum);
      if (covered > 0 && covered < slot_minutes) ++report_.incomplete_slots;
      sum = 0.0;
      covered = 0;
    };
    std::int64_t free_from = 0;
    for (std::size_t at = 0; at < readings.size(); ++at) {
      const Reading& reading = readings[at];
      const int length = lengths[at];
      const std::int64_t start = reading.minute - (options_.stamp == Stamp::kEnd ? length : 0);
      if (start >= slot->minute + slot_minutes) finish_slot();
      while (slot + 1 != slots_.end() && (slot + 1)->minute <= start) ++slot;
      const std::int64_t offset = start - slot->minute;
      if (offset < 0 || offset % length != 0 || offset + length > slot_minutes ||
          (at > 0 && start < free_from)) {
        refuse(
            "{}: {} is off the grid of {} minutes that the other readings have on the local clock. Correct "
            "the stamp, or remove the line.",
            spool_.place(reading), zone_.format(instant_at(reading.minute)), length);
      }
      free_from = start + length;
      sum += reading.is_power != 0 ? reading.value * (length / 60.0) : reading.value;
      covered += length;
    }
    finish_slot();
  }

  /// Stands for the interval of a customer with few readings, until that of the others is known.
  static constexpr int kTooFewToTell = 61;

  const Spool& spool_;
  const ImportOptions& options_;
  ImportReport& report_;
  TimeZone zone_;
  Layout layout_;
  int usual_ = 0;
  std::map<int, Reading> lengths_;  ///< Each interval length, with a reading that has it.
  std::map<int, Year> years_;
  std::vector<Slot> slots_;
};

}  // namespace

ImportReport import_files(const std::vector<std::filesystem::path>& files, const ImportOptions& options,
                          const Output& output, Progress& progress) {
  if (options.slot_minutes &&
      (*options.slot_minutes < 15 || 60 % *options.slot_minutes != 0 || *options.slot_minutes == 20)) {
    refuse("--slot-minutes is {}. Use 15, 30 or 60.", *options.slot_minutes);
  }
  if (files.empty()) refuse("No meter file is named.");
  Spool spool(output.scratch(), options.memory_bytes);
  ImportReport report;
  for (const std::filesystem::path& file : files)
    report.files.push_back(read_meter_table(file, options, spool, progress));
  StoreBuilder(spool, options, report).build(output.draft(), progress);
  if (!spool.recoded_id().empty()) {
    progress.warn(
        fmt::format("Some ids are not UTF-8, and were read as Windows-1252, such as {}. If that is wrong, "
                    "save the file as UTF-8.",
                    quote(spool.recoded_id())));
  }
  return report;
}

}  // namespace slpforge
