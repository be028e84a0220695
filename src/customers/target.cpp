#include "customers/target.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <numeric>
#include <span>
#include <tuple>
#include <unordered_map>

#include "base/fail.hpp"
#include "customers/candidates.hpp"
#include "customers/information.hpp"
#include "customers/scaled_days.hpp"
#include "engine/exact_sums.hpp"

namespace slpforge {
namespace {

/// Scaled loads lie within 1, so 2^32 rows cannot overflow a sum at this scale.
constexpr double kScaledUnit = 0x1p29;

/// The customer-days that count, by group.
class UsableDays {
 public:
  UsableDays(const Panel& panel, const TargetOptions& options)
      : panel_(panel), options_(options), counts_(panel.layout().blocks() * kLanes, 2, 0) {
    const Layout& layout = panel.layout();
    for (int layer = 0; layer < layout.days; ++layer) {
      const Date date = layout.date_of(layer);
      if (weekday_of(date) >= 5 || !layout.clock.holidays.contains(date))
        layers_[weekday_of(date) >= 5 ? 1 : 0].push_back(layer);
    }
    panel.for_each_block([&](const Chunk& chunk, int block) {
      for (const std::vector<int>& layers : layers_) {
        for (const int layer : layers) {
          const ScaledTile tile(chunk.tile(block, layer), panel.slots());
          for (int lane = 0; lane < kLanes; ++lane)
            counts_(block * kLanes + lane, is_low(tile, lane) ? kLow : kHigh) += tile.is_read(lane) ? 1 : 0;
        }
      }
    });
    panel.engine().ranks.gather(counts_.values());
  }

  [[nodiscard]] const Panel& panel() const { return panel_; }
  [[nodiscard]] int low_days(int customer) const { return counts_(customer, kLow); }

  /// Why none of a customer's days counts, or null.
  [[nodiscard]] const char* exclusion(int customer) const {
    if (counts_(customer, kHigh) == 0)
      return low_days(customer) > 0 ? "low consumption on all days" : "too few readings";
    return options_.low_days == LowDays::kDropCustomer && low_days(customer) > 0
               ? "low consumption on some days"
               : nullptr;
  }

  /// Calls `visit(tile, lanes)` for each of a block's tiles in a group, with the lanes that count.
  template <class Visit>
  void for_each_tile(const Chunk& chunk, int block, DayGroup group, Visit visit) const {
    std::vector<int> lanes;
    for (const int layer : layers_[static_cast<std::size_t>(group)]) {
      const ScaledTile tile(chunk.tile(block, layer), panel_.slots());
      lanes.clear();
      for (int lane = 0; lane < kLanes; ++lane) {
        if (tile.is_read(lane) && !is_low(tile, lane) && exclusion(block * kLanes + lane) == nullptr)
          lanes.push_back(lane);
      }
      visit(tile, lanes);
    }
  }

 private:
  enum { kHigh, kLow };

  [[nodiscard]] bool is_low(const ScaledTile& tile, int lane) const {
    return options_.min_daily_kwh > 0.0 && tile.daily_kwh(lane) < options_.min_daily_kwh;
  }

  const Panel& panel_;
  const TargetOptions& options_;
  std::array<std::vector<int>, 2> layers_;
  Matrix<int> counts_;
};

/// The mean reading in each slot of a group's days. All 0 if it has none.
std::vector<double> mean_day_of(const Panel& panel, DayGroup group) {
  const auto slots = static_cast<std::size_t>(panel.slots());
  ExactSums total(2 * slots);
  panel.for_each_block([&](const Chunk& chunk, int block) {
    std::vector<double> sums(2 * slots, 0.0);
    for (int layer = 0; layer < panel.layout().days; ++layer) {
      if ((weekday_of(panel.layout().date_of(layer)) >= 5) != (group == DayGroup::kWeekend)) continue;
      const float* readings = chunk.tile(block, layer);
      for (std::size_t at = 0; at < slots * kLanes; ++at) {
        sums[at / kLanes] += std::isnan(readings[at]) ? 0.0F : readings[at];
        sums[slots + at / kLanes] += std::isnan(readings[at]) ? 0.0 : 1.0;
      }
    }
#pragma omp critical(slpforge_mean_day)
    for (std::size_t at = 0; at < sums.size(); ++at) total.add(at, sums[at]);
  });
  total.all_reduce(panel.engine().ranks);
  std::vector<double> means;
  for (std::size_t slot = 0; slot < slots; ++slot)
    means.push_back(total[slot] / std::max(total[slots + slot], 1.0));
  return means;
}

DayPeriod busiest_hours(std::span<const double> mean_day) {
  constexpr int kMinutes = 180;
  const auto slots = static_cast<int>(mean_day.size());
  DayPeriod best;
  double most = -std::numeric_limits<double>::infinity();
  for (int from = 0; from < kMinutesPerDay; from += kMinutesPerDay / slots) {
    const DayPeriod window{from, (from + kMinutes) % kMinutesPerDay};
    const double kwh = std::inner_product(mean_day.begin(), mean_day.end(),
                                          period_weights({&window, 1}, slots).values().begin(), 0.0);
    if (kwh > most) std::tie(best, most) = std::pair(window, kwh);
  }
  return best;
}

/// Three passes over the days of a group: for the breakpoints, for the words, and for each customer's
/// clusters.
class GroupAnalyser {
 public:
  GroupAnalyser(const UsableDays& days, DayGroup group, std::vector<DayPeriod> periods)
      : days_(days),
        panel_(days.panel()),
        ranks_(panel_.engine().ranks),
        group_(group),
        periods_(std::move(periods)),
        weights_(period_weights(periods_, panel_.slots())) {}

  [[nodiscard]] std::optional<GroupAnalysis> run(const TargetOptions& options, DayPeriod peak_window) const {
    GroupAnalysis analysis{group_, Alphabet(count_levels(), options.symbols, periods_, panel_.slots())};
    analysis.words = count_words(analysis.alphabet);
    if (analysis.words.words.empty()) return std::nullopt;
    analysis.clusters = cluster_words(analysis.words, analysis.alphabet, options.words, panel_.engine());
    describe_customers(analysis, peak_window);
    rank_customers(analysis, options.min_days);
    return analysis;
  }

 private:
  [[nodiscard]] LevelHistogram count_levels() const {
    std::vector<LevelHistogram> by_thread(omp_get_max_threads());
    panel_.for_each_block([&](const Chunk& chunk, int block) {
      LevelHistogram& histogram = by_thread[omp_get_thread_num()];
      days_.for_each_tile(chunk, block, group_, [&](const ScaledTile& tile, const std::vector<int>& lanes) {
        for (std::size_t period = 0; period < weights_.rows(); ++period) {
          const ByLane<float> levels = tile.level(weights_.row(period));
          for (const int lane : lanes) histogram.add(levels[lane]);
        }
      });
    });
    for (const LevelHistogram& other : std::span(by_thread).subspan(1)) by_thread[0].add(other);
    by_thread[0].all_reduce(ranks_);
    return by_thread[0];
  }

  [[nodiscard]] ByLane<Word> words_of(const ScaledTile& tile, const std::vector<int>& lanes,
                                      const Alphabet& alphabet) const {
    ByLane<Word> words{};
    for (std::size_t period = 0; period < weights_.rows(); ++period) {
      const ByLane<float> levels = tile.level(weights_.row(period));
      for (const int lane : lanes) words[lane] = alphabet.extend(words[lane], levels[lane]);
    }
    return words;
  }

  [[nodiscard]] WordCounts count_words(const Alphabet& alphabet) const {
    std::vector<std::unordered_map<Word, std::int64_t>> by_thread(omp_get_max_threads());
    panel_.for_each_block([&](const Chunk& chunk, int block) {
      auto& counts = by_thread[omp_get_thread_num()];
      days_.for_each_tile(chunk, block, group_, [&](const ScaledTile& tile, const std::vector<int>& lanes) {
        const ByLane<Word> words = words_of(tile, lanes, alphabet);
        for (const int lane : lanes) ++counts[words[lane]];
      });
    });
    std::vector<std::array<std::int64_t, 2>> entries;
    for (const auto& counts : by_thread) {
      for (const auto& [word, count] : counts) entries.push_back({word, count});
    }
    entries = ranks_.concatenate(entries);
    std::sort(entries.begin(), entries.end());
    WordCounts result;
    for (const auto& [word, count] : entries) {
      if (result.words.empty() || result.words.back() != word) {
        result.words.push_back(word);
        result.days.push_back(0.0);
      }
      result.days.back() += static_cast<double>(count);
    }
    return result;
  }

  void describe_customers(GroupAnalysis& analysis, DayPeriod peak_window) const {
    const int slots = panel_.slots();
    const int clusters = analysis.clusters.clusters;
    std::unordered_map<Word, int> cluster_of;
    for (std::size_t word = 0; word < analysis.words.words.size(); ++word)
      cluster_of[analysis.words.words[word]] = analysis.clusters.labels[word];
    const Matrix<float> window = period_weights({&peak_window, 1}, slots);
    const double window_share = static_cast<double>(peak_window.minutes()) / kMinutesPerDay;
    analysis.habits.resize(static_cast<std::size_t>(panel_.layout().blocks()) * kLanes);
    std::vector sums(omp_get_max_threads(),
                     Matrix<std::int64_t>(clusters, 2 * slots, 0));  // Of scaled loads, and their number.

    panel_.for_each_block([&](const Chunk& chunk, int block) {
      Matrix<double> visits(kLanes, clusters, 0.0);
      Habits* habits = &analysis.habits[block * kLanes];
      days_.for_each_tile(chunk, block, group_, [&](const ScaledTile& tile, const std::vector<int>& lanes) {
        const ByLane<Word> words = words_of(tile, lanes, analysis.alphabet);
        const ByLane<float> in_window = tile.mean_kwh(window.row(0));
        for (const int lane : lanes) {
          const int cluster = cluster_of.at(words[lane]);
          ++visits(lane, cluster);
          habits[lane].daily_kwh += tile.daily_kwh(lane);
          habits[lane].peak_kwh +=
              window_share * (std::isnan(in_window[lane]) ? tile.daily_kwh(lane)
                                                          : in_window[lane] * static_cast<float>(slots));
          std::int64_t* sum = &sums[omp_get_thread_num()](cluster, 0);
          for (int slot = 0; slot < slots; ++slot) {
            if (std::isnan(tile.scaled(slot, lane))) continue;
            sum[slot] += static_cast<std::int64_t>(tile.scaled(slot, lane) * kScaledUnit);
            ++sum[slots + slot];
          }
        }
      });
      for (int lane = 0; lane < kLanes; ++lane) sum_up(habits[lane], visits.row(lane));
    });

    analysis.habits.resize(panel_.layout().customers.size());
    ranks_.gather(std::span(analysis.habits));
    const std::span<std::int64_t> total = sums[0].values();
    for (const Matrix<std::int64_t>& other : std::span(sums).subspan(1))
      std::transform(total.begin(), total.end(), other.values().begin(), total.begin(), std::plus<>());
    ranks_.all_reduce(total, Reduce::kSum);
    analysis.mean_days = Matrix<double>(clusters, slots);
    for (int cluster = 0; cluster < clusters; ++cluster) {
      for (int slot = 0; slot < slots; ++slot)
        analysis.mean_days(cluster, slot) =
            static_cast<double>(sums[0](cluster, slot)) / kScaledUnit /
            std::max(static_cast<double>(sums[0](cluster, slots + slot)), 1.0);
    }
  }

  /// Turns sums into means. `visits` are used up.
  static void sum_up(Habits& habits, std::span<double> visits) {
    const double days = std::accumulate(visits.begin(), visits.end(), 0.0);
    if (days == 0.0) return;
    habits = {static_cast<int>(days),
              {},
              *std::max_element(visits.begin(), visits.end()) / days,
              entropy_of(visits) / std::numbers::ln10,
              habits.daily_kwh / days,
              habits.peak_kwh / days};
    for (int& cluster : habits.main_clusters) {
      const auto most = std::max_element(visits.begin(), visits.end());
      cluster = std::exchange(*most, 0.0) > 0.0 ? static_cast<int>(most - visits.begin()) + 1 : 0;
    }
  }

  const UsableDays& days_;
  const Panel& panel_;
  Communicator& ranks_;
  DayGroup group_;
  std::vector<DayPeriod> periods_;
  Matrix<float> weights_;
};

}  // namespace

std::vector<DayPeriod> paper_periods(DayGroup group) {
  return periods_from_starts(group == DayGroup::kWeekday ? std::vector{60, 420, 540, 990, 1350}
                                                         : std::vector{60, 480, 600, 1020, 1380});
}

void TargetOptions::check() const {
  if (symbols < 2 || symbols > kMostSymbols) refuse("--symbols is {}. Give 2 to {}.", symbols, kMostSymbols);
  if (std::max(periods[0].size(), periods[1].size()) > kMostPeriods)
    refuse("--periods lists too many. Give at most {}.", kMostPeriods);
  if (min_daily_kwh < 0.0) refuse("--min-daily-kwh is {}. Give 0 or more.", min_daily_kwh);
  if (min_days < 0) refuse("--min-days is {}. Give 0 or more.", min_days);
  if (words.clusters < 1 || words.clusters > 10'000)
    refuse("--clusters is {}. Give 1 to 10000.", words.clusters);
  if (words.most_words < 1) refuse("--max-words is {}. Give 1 or more.", words.most_words);
  for (const int count : words.index_range) {
    if (count < 1 || count > 10'000) refuse("--index-range holds {}. Give 1 to 10000.", count);
  }
}

Targeting target(const Panel& panel, const TargetOptions& options) {
  const Layout& layout = panel.layout();
  options.check();
  layout.require_whole_minutes();
  const UsableDays days(panel, options);
  Targeting result;
  result.peak_window =
      options.peak_window ? *options.peak_window : busiest_hours(mean_day_of(panel, DayGroup::kWeekday));
  for (const DayGroup group : kDayGroups) {
    std::vector<DayPeriod> periods = options.periods[static_cast<std::size_t>(group)];
    if (periods.empty()) periods = propose_periods(mean_day_of(panel, group));
    if (std::optional<GroupAnalysis> analysis =
            GroupAnalyser(days, group, periods).run(options, result.peak_window))
      result.groups.push_back(std::move(*analysis));
  }
  if (result.groups.empty()) {
    refuse(
        "No customer has a day with three quarters of its readings and {} kWh or more. Check the store's "
        "unit, or lower --min-daily-kwh.",
        options.min_daily_kwh);
  }
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    result.low_days += days.low_days(customer);
    if (const char* reason = days.exclusion(customer)) result.left_out.emplace_back(customer, reason);
  }
  result.candidates = find_candidates(result.groups[0], result.peak_window);
  return result;
}

std::vector<double> GroupAnalysis::ranked_entropies() const {
  std::vector<double> entropies;
  for (const Habits& one : habits) {
    if (one.days >= least_days) entropies.push_back(one.entropy);
  }
  return entropies;
}

}  // namespace slpforge
