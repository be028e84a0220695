#include "ingest/detect/evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <vector>

#include "ingest/series.hpp"

namespace slpforge {
namespace {

/// It takes this many moments to believe in a relation.
constexpr int kLeastMoments = 6;

/// Each of `count` values may have been rounded to whole Wh.
double tolerance(double value, std::size_t count) {
  return 6e-4 * static_cast<double>(count) + 5e-3 * std::abs(value);
}

std::vector<double> first_values(const Sample& sample) {
  std::vector<double> values;
  for (auto one = sample.begin();
       one != sample.end() && one->first.customer == sample.begin()->first.customer && values.size() < 500;
       ++one)
    values.push_back(one->second);
  return values;
}

struct Hours {
  int count = 0;
  double mean = 0.0;
  double most = 0.0;
};

/// `from` may lie after `to`, for hours across midnight.
Hours during(const Sample& sample, int from, int to) {
  Hours hours;
  for (const auto& [moment, value] : sample) {
    if ((moment.minute % kMinutesPerDay / 60 - from + 24) % 24 >= (to - from + 24) % 24) continue;
    hours.mean += (value - hours.mean) / ++hours.count;
    hours.most = std::max(hours.most, std::abs(value));
  }
  return hours;
}

std::optional<double> sum_at(std::span<const Sample* const> samples, Moment moment) {
  std::optional<double> sum;
  for (const Sample* sample : samples) {
    if (const auto found = sample->find(moment); found != sample->end())
      sum = sum.value_or(0.0) + found->second;
  }
  return sum;
}

}  // namespace

Sample gains_of(const Sample& totals) {
  Sample gains;
  const Sample::value_type* before = nullptr;
  for (const Sample::value_type& one : totals) {
    if (before != nullptr && before->first.customer == one.first.customer)
      gains.emplace_hint(gains.end(), one.first, one.second - before->second);
    before = &one;
  }
  return gains;
}

bool is_all_zero(const Sample& sample) {
  return std::all_of(sample.begin(), sample.end(), [](const auto& one) { return one.second == 0.0; });
}

bool keeps_rising(const Sample& sample) { return looks_cumulative(first_values(sample)); }

bool often_falls(const Sample& sample) {
  const Sample gains = gains_of(sample);
  const auto falls =
      std::count_if(gains.begin(), gains.end(), [](const auto& one) { return one.second < 0.0; });
  const auto rises =
      std::count_if(gains.begin(), gains.end(), [](const auto& one) { return one.second > 0.0; });
  return falls > 2 && 3 * falls > rises;
}

bool follows_the_sun(const Sample& sample) {
  const Hours night = during(sample, 23, 4);
  const Hours noon = during(sample, 11, 15);
  return night.count >= 4 && noon.mean > 0.0 && night.most <= 1e-3 * noon.most &&
         noon.mean > 0.6 * (during(sample, 9, 10).mean + during(sample, 16, 17).mean) &&
         noon.mean > during(sample, 6, 8).mean + during(sample, 18, 20).mean;
}

bool is_active_at_night(const Sample& sample) { return during(sample, 22, 5).most > 0.0; }

std::optional<bool> sums_agree(std::span<const Sample* const> a, std::span<const Sample* const> b) {
  int moments = 0;
  int misses = 0;
  std::set<double> sums;
  for (const Sample* sample : a) {
    int seen = 0;
    for (auto one = sample->begin(); one != sample->end() && seen < 300 && misses < 30; ++one) {
      const double own = sum_at(a, one->first).value_or(0.0);
      const std::optional<double> other = sum_at(b, one->first);
      if (!other || (own == 0.0 && *other == 0.0)) continue;
      ++seen;
      sums.insert(own);
      misses += std::abs(own - *other) > tolerance(own, a.size() + b.size()) ? 1 : 0;
    }
    moments += seen;
  }
  if (moments < kLeastMoments || (misses == 0 && sums.size() < 3)) return std::nullopt;
  return 20 * misses <= moments;
}

std::optional<bool> exceeds(const Sample& a, const Sample& b) {
  int moments = 0;
  int greater = 0;
  for (const auto& [moment, value] : a) {
    const auto other = b.find(moment);
    if (other == b.end()) continue;
    ++moments;
    greater += value > other->second + tolerance(value, 2) ? 1 : 0;
  }
  return moments < kLeastMoments ? std::nullopt : std::optional(50 * greater > moments);
}

bool exclude_each_other(const Sample& a, const Sample& b) {
  return std::none_of(a.begin(), a.end(), [&](const auto& one) {
    const auto other = b.find(one.first);
    return one.second != 0.0 && other != b.end() && other->second != 0.0;
  });
}

bool share_a_customer(const Sample& a, const Sample& b) {
  return std::any_of(a.begin(), a.end(), [&](const auto& one) {
    const auto other = b.lower_bound({one.first.customer, INT64_MIN});
    return other != b.end() && other->first.customer == one.first.customer;
  });
}

std::optional<Stamp> stamp_by_register(const Sample& energy, const Sample& totals) {
  const Sample before = gains_of(totals);
  Sample after;
  for (const auto& [moment, gain] : before)
    after.emplace_hint(after.end(), std::prev(totals.find(moment))->first, gain);
  const bool ends = sums_agree(std::array{&energy}, std::array{&before}).value_or(false);
  const bool starts = sums_agree(std::array{&energy}, std::array<const Sample*, 1>{&after}).value_or(false);
  return ends == starts ? std::nullopt : std::optional(ends ? Stamp::kEnd : Stamp::kStart);
}

}  // namespace slpforge
