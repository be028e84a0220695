#include "ingest/store_builder.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/series.hpp"
#include "ingest/slot_filler.hpp"
#include "store/store.hpp"

namespace slpforge {
namespace {

/// Years in a row without any reading, past which the readings beyond are taken for a mistyped year.
constexpr int kLongestSilenceYears = 10;
constexpr int kMinutesPerYear = 365 * kMinutesPerDay;

Instant instant_at(std::int64_t minute) { return Instant(std::chrono::minutes(minute)); }

/// The intervals and the years that occur.
struct Survey {
  /// A stretch of 365 days.
  struct Year {
    std::int64_t count = 0;
    Reading first;
    Reading last;
  };

  StepCounts steps{};
  std::map<int, Reading> lengths;  ///< Each with a reading that has it.
  std::map<int, Year> years;
  std::set<std::string> tariffs;

  void add(int number, const Year& other) {
    Year& year = years[number];
    if (year.count == 0 || other.first.minute < year.first.minute) year.first = other.first;
    if (year.count == 0 || other.last.minute > year.last.minute) year.last = other.last;
    year.count += other.count;
  }

  void add(const StepCounts& other) {
    std::transform(steps.begin(), steps.end(), other.begin(), steps.begin(), std::plus<>());
  }

  void add(const std::vector<Reading>& readings) {
    for (std::size_t at = 0; at < readings.size(); ++at) {
      if (at == 0 || readings[at].length != readings[at - 1].length)
        lengths.try_emplace(static_cast<int>(readings[at].length), readings[at]);
    }
    for (auto begin = readings.begin(); begin != readings.end();) {
      const int number = begin->minute / kMinutesPerYear;
      const auto end = std::partition_point(
          begin, readings.end(), [&](const Reading& one) { return one.minute / kMinutesPerYear <= number; });
      add(number, {end - begin, *begin, *(end - 1)});
      begin = end;
    }
  }

  void add(const Survey& other) {
    add(other.steps);
    lengths.insert(other.lengths.begin(), other.lengths.end());
    tariffs.insert(other.tariffs.begin(), other.tariffs.end());
    for (const auto& [number, year] : other.years) add(number, year);
  }
};

/// The slot and the span of dates must be known before the first block is written, so the spool is read
/// twice.
class StoreBuilder {
 public:
  StoreBuilder(const Spool& spool, const ImportOptions& options, ImportReport& report)
      : spool_(spool), options_(options), report_(report), zone_(options.timezone) {
    layout_.clock = {options.timezone, 0, options.holidays};
    layout_.customers = spool.customers();
    any_feed_in_ = std::any_of(spool.all_series().begin(), spool.all_series().end(),
                               [](const Series& one) { return one.name.is_feed_in; });
  }

  void build(const std::filesystem::path& path, SkippedRows& skipped, Progress& progress) {
    survey(progress);
    choose_slot();
    choose_dates();
    choose_series();
    StoreWriter writer(path, layout_);
    const SlotFiller filler(spool_, layout_, !options_.skipped_rows.empty());
    std::vector<FilledBlock> blocks(std::clamp<std::size_t>(
        options_.memory_bytes / 4 / (layout_.series.size() * layout_.block_size() * sizeof(float)), 1,
        omp_get_max_threads()));
    for (int first = 0; first < spool_.blocks(); first += static_cast<int>(blocks.size())) {
      progress.advance("Writing the store", static_cast<double>(first) / spool_.blocks());
      const int count = std::min(static_cast<int>(blocks.size()), spool_.blocks() - first);
      for_each_in_parallel(
          count, [&](std::size_t offset) { fill(first + static_cast<int>(offset), filler, blocks[offset]); });
      for (int offset = 0; offset < count; ++offset) {
        const FilledBlock& block = blocks[offset];
        for (const Reading& reading : block.off_grid) reject_as_off_grid(reading, skipped);
        report_.add(block.counts);
        if (report_.feed_in_problem.empty() && !block.feed_in_problems.empty())
          report_.feed_in_problem = block.feed_in_problems[0];
        report_.without_feed_in += std::ssize(block.feed_in_problems);
        for (std::size_t series = 0; series < block.kwh.size(); ++series)
          writer.write((first + offset) * kLanes, layout_.lanes_in(first + offset), block.kwh[series],
                       series);
      }
    }
    writer.close();
  }

 private:
  /// Calls `visit(customer, series, is_feed_in)`. Feed-in that cannot be resolved goes to `problems`, if the
  /// files are read for their offtake.
  template <class Visit>
  void for_each_series(int block, int fallback, std::vector<std::string>& problems, Visit visit) const {
    spool_.for_each_customer(
        block, options_.memory_bytes / 6 / omp_get_max_threads(),
        [&](int customer, std::vector<Reading>& readings) {
          const auto resolve = [&](std::vector<Reading>& own) {
            return resolve_series(own, layout_.customers[customer], spool_, options_, fallback);
          };
          const auto first_fed_in =
              !any_feed_in_
                  ? readings.end()
                  : std::stable_partition(readings.begin(), readings.end(), [&](const Reading& one) {
                      return !spool_.series_of(one).name.is_feed_in;
                    });
          std::vector<Reading> fed_in(first_fed_in, readings.end());
          readings.erase(first_fed_in, readings.end());
          const bool has_offtake = !readings.empty();
          if (has_offtake) visit(customer, resolve(readings), false);
          if (fed_in.empty()) return;
          try {
            visit(customer, resolve(fed_in), true);
          } catch (const InputError& error) {
            if (!has_offtake) throw;
            problems.emplace_back(error.what());
          }
        });
  }

  void survey(Progress& progress) {
    const int round = 4 * omp_get_max_threads();
    Survey of_feed_in;
    for (int first = 0; first < spool_.blocks(); first += round) {
      progress.advance("Finding the intervals", static_cast<double>(first) / spool_.blocks());
      std::vector<std::array<Survey, 2>> parts(std::min(round, spool_.blocks() - first));
      for_each_in_parallel(parts.size(), [&](std::size_t offset) {
        std::vector<std::string> later;
        for_each_series(first + static_cast<int>(offset), kTooFewToTell, later,
                        [&](int /*customer*/, const CustomerSeries& series, bool is_feed_in) {
                          Survey& own = parts[offset][is_feed_in ? 1 : 0];
                          own.add(series.steps);
                          for (const auto& [name, readings] : series.channels) {
                            own.add(readings);
                            if (!readings.empty())
                              own.tariffs.insert(spool_.series_of(readings[0]).name.tariff);
                          }
                        });
      });
      for (const auto& [taken, fed_in] : parts) {
        survey_.add(taken);
        of_feed_in.add(fed_in);
      }
    }
    // The offtake alone sets the slot.
    layout_.series.resize(survey_.years.empty() ? 0 : 1);
    if (!of_feed_in.years.empty()) layout_.series.push_back(kFeedInSeries);
    if (!layout_.has({})) survey_.add(std::exchange(of_feed_in, {}));
    for (const auto& [number, year] : of_feed_in.years) survey_.add(number, year);
    usual_ = usual_step(survey_.steps);
    const std::string place =
        survey_.years.empty() ? report_.files[0].file : spool_.place(survey_.years.begin()->second.last);
    if (usual_ == 0 && survey_.steps[0] > 0 && !options_.slot_minutes) refuse("{}: {}", place, kTooCoarse);
    if (usual_ == 0 && !options_.slot_minutes)
      refuse("{}: with one reading a customer, the interval is unknown. Pass `slot_minutes`.", place);
    if (usual_ == 0) usual_ = options_.slot_minutes.value_or(0);
    if (survey_.years.empty())
      refuse("{}: no two readings of a register follow each other. Check the export.", place);
    if (auto unknown = survey_.lengths.extract(kTooFewToTell))
      survey_.lengths.try_emplace(usual_, unknown.mapped());
  }

  void choose_slot() {
    int multiple = 1;
    for (const auto& [length, reading] : survey_.lengths) {
      if (60 % length != 0)
        refuse("{}: readings {} minutes apart do not fit an hour. Export them at 15, 30 or 60 minutes.",
               spool_.place(reading), length);
      multiple = std::lcm(multiple, length);
      report_.interval_minutes.push_back(length);
    }
    const int shortest = std::lcm(multiple, 15);
    const int slot_minutes = options_.slot_minutes.value_or(shortest);
    for (const auto& [length, reading] : survey_.lengths) {
      if (slot_minutes % length == 0) continue;
      refuse(
          "{}: a reading of {} minutes does not fit slots of {}. Pass `slot_minutes` {}; forecast can refine "
          "the result.",
          spool_.place(reading), length, slot_minutes, shortest);
    }
    layout_.clock.slots = kMinutesPerDay / slot_minutes;
  }

  void choose_dates() {
    const std::map<int, Survey::Year>& years = survey_.years;
    const auto busiest = std::max_element(years.begin(), years.end(), [](const auto& a, const auto& b) {
      return a.second.count < b.second.count;
    });
    for (auto year = years.begin(); std::next(year) != years.end(); ++year) {
      const auto next = std::next(year);
      if (next->first - year->first <= kLongestSilenceYears &&
          next->first - years.begin()->first < kMostDays / 366)
        continue;
      const Reading& stray = busiest->first <= year->first ? next->second.first : year->second.last;
      refuse("{}: {} is many years from most other readings. Correct the year, or import it on its own.",
             spool_.place(stray), format_date(zone_.date_at(instant_at(stray.minute))));
    }
    layout_.first_date =
        std::max(zone_.date_at(instant_at(years.begin()->second.first.minute)), make_date(kFirstYear, 1, 1));
    layout_.days = std::max(days_between(layout_.first_date,
                                         zone_.date_at(instant_at(years.rbegin()->second.last.minute))),
                            0) +
                   1;
    layout_.find_repeat_dates();
  }

  /// One register is the offtake again, and many are names of something else.
  void choose_series() {
    survey_.tariffs.erase("");
    if (survey_.tariffs.size() < 2 || survey_.tariffs.size() > kMostRegisters) return;
    for (const std::string& tariff : survey_.tariffs) layout_.series.push_back({false, tariff});
    std::sort(layout_.series.begin(), layout_.series.end());
  }

  void reject_as_off_grid(const Reading& reading, SkippedRows& skipped) const {
    const Series& series = spool_.series_of(reading);
    const int length = reading.length;
    skipped.add(
        series.file, reading.line,
        fmt::format("{} is off the grid of {} minutes that the other readings have on the local clock. "
                    "Correct the stamp, or remove the line.",
                    zone_.format(instant_at(reading.minute + (series.stamp == Stamp::kEnd ? length : 0))),
                    length),
        "");
  }

  void fill(int index, const SlotFiller& filler, FilledBlock& block) const {
    filler.clear(index, block);
    for_each_series(index, usual_, block.feed_in_problems,
                    [&](int customer, CustomerSeries series, bool is_feed_in) {
                      block.counts.add(series.counts);
                      is_feed_in ? filler.put_feed_in(customer, series, block)
                                 : filler.put_offtake(customer, series, block);
                    });
  }

  const Spool& spool_;
  const ImportOptions& options_;
  ImportReport& report_;
  TimeZone zone_;
  Layout layout_;
  Survey survey_;
  int usual_ = 0;
  bool any_feed_in_ = false;
};

}  // namespace

void build_store(const std::filesystem::path& path, const Spool& spool, const ImportOptions& options,
                 SkippedRows& skipped, ImportReport& report, Progress& progress) {
  StoreBuilder(spool, options, report).build(path, skipped, progress);
}

}  // namespace slpforge
