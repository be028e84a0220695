#include "kernels/self_test.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/draw.hpp"
#include "kernels/sample_rows.hpp"

namespace slpforge::kernels {
namespace {

constexpr double kScale = 0x1p30;

/// The results of the passes that the main job lives on, in one list.
std::vector<double> run_passes(Backend& backend, SampleRows& sample, Metric metric) {
  const std::unique_ptr<Readings> readings = backend.hold({sample.values, sample.slots});
  const std::unique_ptr<Rows> rows = readings->select(sample.list);
  const Problems problems = sample.problems(metric, 5);
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  rows->fuzzy_sums(problems, {kScale, kScale}, sums);
  std::vector<double> results = {wide_value(&sums[2 * problems.values()])};
  sums.resize(2 * problems.values());

  std::vector<std::int32_t> votes(kLanes);
  rows->votes(problems, votes);
  results.insert(results.end(), votes.begin(), votes.end());

  std::array ticket = {kNoTicket};
  rows->draw(problems, std::array<std::uint64_t, 1>{3}, ticket);
  results.push_back(static_cast<double>(ticket_row(ticket[0])));

  std::vector<std::int64_t> limbs(problems.partition_size(), 0);
  rows->partition_sums(problems, limbs);
  for (std::size_t at = 0; at < limbs.size(); at += kWideLimbs) results.push_back(wide_value(&limbs[at]));

  const std::size_t days = sample.list.tiles.size();
  const std::vector<float> curves(days * sample.slots, 0.5F);
  for (const Scan scan : {Scan::kTotals, Scan::kMeans}) {
    std::vector<float> values(static_cast<std::size_t>(scan_values(scan, sample.slots)) * kLanes);
    rows->scan(scan, curves, values);
    for (const float value : values) results.push_back(std::isfinite(value) ? value : -1.0);
  }
  std::vector<float> costs(kLanes);
  rows->customer_costs({metric == Metric::kManhattan, 1, curves}, costs);
  results.insert(results.end(), costs.begin(), costs.end());

  const std::vector<std::int32_t> first(kLanes, 0);
  LoadQuery query{
      .group = first, .curve_count = 1, .curves = curves, .curve = first, .scales = {kScale, kScale}};
  std::vector<std::int64_t> loads(days * query.day_size(sample.slots), 0);
  query.sums = loads;
  rows->load_sums({&query, 1});
  sums.insert(sums.end(), loads.begin(), loads.end());
  for (const std::int64_t sum : sums) results.push_back(static_cast<double>(sum) / kScale);
  return results;
}

/// A row at 1 between prototypes at 0 and 3 has, at m = 2, memberships of 4/5 and 1/5.
bool gives_known_answer(Backend& backend) {
  SampleRows sample(1, 1, 1.0);
  sample.values[1] = 1.0F;
  Problems problems = sample.problems(Metric::kManhattan, 2);
  problems.fuzzifier = 2.0F;
  sample.prototypes[0] = 0.0F;
  sample.prototypes[1] = 3.0F;
  std::vector<std::int64_t> sums(problems.fuzzy_size(), 0);
  backend.hold({sample.values, 1})->select(sample.list)->fuzzy_sums(problems, {kScale, kScale}, sums);
  return std::abs(static_cast<double>(sums[2]) / kScale - 0.64) < 1e-5 &&
         std::abs(static_cast<double>(sums[3]) / kScale - 0.04) < 1e-5;
}

/// (0, 1, 0) against (1, 0, 0) costs 1 with a band of 1. Their steps (1, -1) and (-1, 0) correlate by -1 /
/// sqrt(2).
bool warps_rightly(Backend& backend) {
  std::vector<float> rows(3 * kLanes, 0.0F);
  rows[kLanes] = 1.0F;
  const std::vector<float> curve = {1.0F, 0.0F, 0.0F};
  std::vector<float> out(kLanes);
  backend.warp_distances({rows, 3}, {1, true, curve}, out);
  return std::abs(out[0] - 2.0 / (1.0 + std::exp(-std::sqrt(0.5)))) < 1e-5;
}

}  // namespace

std::string self_test(Backend& backend) {
  if (!warps_rightly(backend)) return "the warping distance of a single row is wrong";
  if (!gives_known_answer(backend)) return "the memberships of a single row are wrong";
  SampleRows sample(3, 24, 0.03);
  for (const Metric metric : {Metric::kEuclidean, Metric::kManhattan, Metric::kExponential}) {
    const std::vector<double> expected = run_passes(*make_reference_backend(), sample, metric);
    const std::vector<double> found = run_passes(backend, sample, metric);
    const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-4 * std::abs(a) + 1e-6; };
    const auto [ours, theirs] = std::mismatch(expected.begin(), expected.end(), found.begin(), agree);
    if (ours != expected.end())
      return "a sum is " + std::to_string(*theirs) + " where the reference has " + std::to_string(*ours);
  }
  return {};
}

}  // namespace slpforge::kernels
