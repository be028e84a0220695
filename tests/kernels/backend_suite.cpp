#include "tests/kernels/backend_suite.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "kernels/draw.hpp"

namespace slpforge::kernels::testing {
namespace {

std::vector<double> wide_values(const std::vector<std::int64_t>& limbs) {
  std::vector<double> values;
  for (std::size_t at = 0; at < limbs.size(); at += kWideLimbs) values.push_back(wide_value(&limbs[at]));
  return values;
}

}  // namespace

Case Case::of_rows(const std::vector<std::vector<float>>& rows,
                   const std::vector<std::vector<float>>& prototypes, Metric metric) {
  Case one;
  one.slots = static_cast<int>(rows[0].size());
  one.tiles.assign(rows[0].size() * kLanes, kGap);
  for (std::size_t lane = 0; lane < rows.size(); ++lane) {
    for (std::size_t slot = 0; slot < rows[lane].size(); ++slot)
      one.tiles[slot * kLanes + lane] = rows[lane][slot];
  }
  one.list = {{TileRef{}}, {{0, 1, 0}}, std::vector<float>(kLanes, 1.0F), std::vector<float>(kLanes, 1.0F)};
  one.distance = {metric, 1.0F};
  one.clusters = static_cast<int>(prototypes.size());
  for (const std::vector<float>& prototype : prototypes)
    one.prototypes.insert(one.prototypes.end(), prototype.begin(), prototype.end());
  return one;
}

Case Case::random(int customers, int days, int slots, int clusters, Metric metric, double gap_share) {
  std::mt19937 engine(customers * 1000 + slots * 10 + clusters);
  const auto uniform = [&](float low, float high) {
    return std::uniform_real_distribution<float>(low, high)(engine);
  };
  const int blocks = (customers + kLanes - 1) / kLanes;
  Case one;
  one.slots = slots;
  one.distance = {metric, 0.5F};
  one.fuzzifier = 1.3F;
  one.clusters = clusters;
  one.first = {0, 2, 3};
  for (int customer = 0; customer < blocks * kLanes; ++customer) {
    one.list.scale.push_back(uniform(0.5F, 1.5F));
    one.list.weight.push_back(customer < customers && customer % 11 != 3 ? uniform(0.2F, 5.0F) : 0.0F);
  }
  // The list takes the tiles in the reverse of their order in memory.
  const int count = 2 * blocks * days;
  one.tiles.assign(static_cast<std::size_t>(count) * slots * kLanes, kGap);
  for (int index = 0; index < count; ++index) {
    const int set = index / (blocks * days);
    const int block = index / days % blocks;
    const int day = index % days;
    if (day == 0) one.list.segments.push_back({index, days, set});
    one.list.tiles.push_back(
        {count - 1 - index, static_cast<std::uint32_t>(index), set * days + day, block, uniform(0.8F, 1.2F)});
    for (int lane = 0; lane < std::min(kLanes, customers - block * kLanes); ++lane) {
      const bool absent = uniform(0.0F, 1.0F) < 0.05F;
      for (int slot = 0; slot < slots && !absent; ++slot) {
        const bool gap = day > 0 && uniform(0.0F, 1.0F) < gap_share;
        one.tiles[(static_cast<std::size_t>(count - 1 - index) * slots + slot) * kLanes + lane] =
            gap ? kGap : uniform(0.0F, 2.0F);
      }
    }
  }
  for (int at = 0; at < 3 * clusters * slots; ++at) one.prototypes.push_back(uniform(0.0F, 2.0F));
  return one;
}

std::vector<std::int64_t> Runner::raw_fuzzy_sums() {
  const Problems problems = case_.problems();
  std::vector<std::int64_t> sums(problems.count() * problems.fuzzy_size(), 0);
  rows_->fuzzy_sums(problems, {kScale, kScale}, sums);
  return sums;
}

std::vector<double> Runner::fuzzy_sums() {
  const Problems problems = case_.problems();
  const std::vector<std::int64_t> sums = raw_fuzzy_sums();
  std::vector<double> values;
  for (std::size_t first = 0; first < sums.size(); first += problems.fuzzy_size()) {
    for (std::size_t at = 0; at < 2 * problems.values(); ++at)
      values.push_back(static_cast<double>(sums[first + at]) / kScale);
    values.push_back(wide_value(&sums[first + 2 * problems.values()]));
  }
  return values;
}

std::vector<std::int32_t> Runner::votes() {
  std::vector<std::int32_t> votes(case_.list.segments.size() * kLanes, -7);
  rows_->votes(case_.problems(), votes);
  return votes;
}

std::vector<std::int64_t> Runner::tickets(std::uint64_t key) {
  std::vector<std::uint64_t> keys;
  for (int problem = 0; problem < case_.first.back(); ++problem) keys.push_back(key + problem);
  std::vector<std::int64_t> tickets(keys.size(), kNoTicket);
  rows_->draw(case_.problems(), keys, tickets);
  return tickets;
}

std::vector<double> Runner::scan(Scan scan, const std::vector<float>& table) {
  std::vector<float> values(case_.list.segments.size() * scan_values(scan, case_.slots) * kLanes, -7.0F);
  rows_->scan(scan, table, values);
  std::replace_if(
      values.begin(), values.end(), [](float value) { return !std::isfinite(value); }, kNotFinite);
  return {values.begin(), values.end()};
}

std::vector<double> Runner::customer_costs(const Centres& centres) {
  std::vector<float> costs(case_.list.segments.size() * centres.count * kLanes, -7.0F);
  rows_->customer_costs(centres, costs);
  return {costs.begin(), costs.end()};
}

std::vector<double> lane_of(const std::vector<double>& table, std::size_t lane) {
  std::vector<double> values;
  for (std::size_t at = lane; at < table.size(); at += kLanes) values.push_back(table[at]);
  return values;
}

std::vector<double> Runner::partition_sums() {
  std::vector<std::int64_t> limbs(case_.first.back() * case_.problems().partition_size(), 0);
  rows_->partition_sums(case_.problems(), limbs);
  return wide_values(limbs);
}

std::vector<double> Runner::covariance_sums() {
  std::vector<std::int64_t> sums(case_.first.back() * case_.problems().covariance_size(), 0);
  rows_->covariance_sums(case_.problems(), {kScale, kScale}, sums);
  std::vector<double> values;
  for (const std::int64_t sum : sums) values.push_back(static_cast<double>(sum) / kScale);
  return values;
}

std::vector<double> Runner::central_mass(float factor, float mixing) {
  std::vector<float> whitening;
  for (std::size_t row = 0; row < case_.prototypes.size(); ++row) {
    const auto own = static_cast<int>(row % case_.slots);
    for (int slot = 0; slot < case_.slots; ++slot)
      whitening.push_back(slot == own ? factor : (slot == own + 1 ? mixing : 0.0F));
  }
  std::vector<std::int64_t> limbs(static_cast<std::size_t>(case_.first.back()) * kWideLimbs, 0);
  rows_->central_mass(case_.problems(), whitening, limbs);
  return wide_values(limbs);
}

::testing::AssertionResult agree(const std::vector<double>& found, const std::vector<double>& expected,
                                 double relative) {
  if (found.size() != expected.size())
    return ::testing::AssertionFailure() << found.size() << " values, and not " << expected.size();
  for (std::size_t at = 0; at < found.size(); ++at) {
    if (std::abs(found[at] - expected[at]) <= relative * std::abs(expected[at]) + 1e-6) continue;
    return ::testing::AssertionFailure()
           << "value " << at << " is " << found[at] << ", and not " << expected[at];
  }
  return ::testing::AssertionSuccess();
}

}  // namespace slpforge::kernels::testing
