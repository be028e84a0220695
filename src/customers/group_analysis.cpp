#include "customers/group_analysis.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>
#include <numeric>
#include <span>
#include <unordered_map>
#include <utility>

#include "customers/candidates.hpp"
#include "customers/information.hpp"

namespace slpforge {
namespace {

/// Scaled loads lie within 1, so 2^32 rows cannot overflow a sum at this scale.
constexpr double kScaledUnit = 0x1p29;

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

std::optional<GroupAnalysis> analyse_group(const UsableDays& days, DayGroup group,
                                           std::vector<DayPeriod> periods, const TargetOptions& options,
                                           DayPeriod peak_window) {
  return GroupAnalyser(days, group, std::move(periods)).run(options, peak_window);
}

}  // namespace slpforge
