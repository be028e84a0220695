#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/backend.hpp"
#include "kernels/draw.hpp"
#include "kernels/reference/formulas.hpp"
#include "kernels/reference/warp.hpp"

namespace slpforge::kernels {
namespace {

struct Row {
  std::vector<float> values;
  double weight = 0.0;  ///< 0 if the row is skipped.
  int present = 0;

  [[nodiscard]] double weight_in(const Problems& problems) const { return problems.weighted ? weight : 1.0; }
  [[nodiscard]] double gap_correction() const { return static_cast<double>(values.size()) / present; }
};

std::span<const float> prototype(const Problems& problems, int problem, std::size_t cluster) {
  return {problems.prototypes_of(problem) + cluster * problems.slots,
          static_cast<std::size_t>(problems.slots)};
}

std::vector<double> distances(const Row& row, const Problems& problems, int problem) {
  std::vector<double> result(problems.clusters);
  for (std::size_t cluster = 0; cluster < result.size(); ++cluster) {
    result[cluster] = partial_distance(row.values, prototype(problems, problem, cluster), problems.distance);
  }
  return result;
}

/// Row minus prototype, with 0 in the row's gaps.
std::vector<double> residual(const Row& row, std::span<const float> from) {
  std::vector<double> result(from.size(), 0.0);
  for (std::size_t slot = 0; slot < from.size(); ++slot) {
    if (!std::isnan(row.values[slot])) result[slot] = static_cast<double>(row.values[slot]) - from[slot];
  }
  return result;
}

class ReferenceRows final : public Rows {
 public:
  ReferenceRows(TileView tiles, const RowList& list) : tiles_(tiles), list_(list) {}

  void fuzzy_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    for_each_membership(problems, [&](const Row& row, int problem, const auto& d, const auto& u) {
      std::int64_t* sums = &out[problem * problems.fuzzy_size()];
      for (std::size_t cluster = 0; cluster < u.size(); ++cluster) {
        const double weight = row.weight_in(problems) * std::pow(u[cluster], problems.fuzzifier);
        for (int slot = 0; slot < problems.slots; ++slot) {
          if (std::isnan(row.values[slot])) continue;
          const std::size_t at = cluster * problems.slots + slot;
          sums[at] += to_fixed(weight * row.values[slot], scales.values);
          sums[problems.values() + at] += to_fixed(weight, scales.weights);
        }
        add_wide(weight * d[cluster] * d[cluster], sums + 2 * problems.values());
      }
    });
  }

  void draw(const Problems& problems, std::span<const std::uint64_t> keys,
            std::span<std::int64_t> tickets) override {
    for (const Segment& segment : list_.segments) {
      for (int problem = problems.first[segment.set]; problem < problems.first[segment.set + 1]; ++problem) {
        for (const TileRef& tile : list_.tiles_of(segment)) {
          std::array<double, kLanes> masses{};
          for (int lane = 0; lane < kLanes; ++lane) {
            const Row row = row_of(tile, lane);
            if (row.weight == 0.0) continue;
            const std::vector<double> d = distances(row, problems, problem);
            const double nearest = d.empty() ? 1.0 : *std::min_element(d.begin(), d.end());
            masses[lane] = row.weight_in(problems) * nearest * nearest;
          }
          tickets[problem] = std::min(tickets[problem], tile_ticket(masses.data(), tile.id, keys[problem]));
        }
      }
    }
  }

  void votes(const Problems& problems, std::span<std::int32_t> out) override {
    for_each_customer([&](std::size_t customer, const Segment& segment, int lane) {
      std::vector<int> counts(problems.clusters, 0);
      for (const TileRef& tile : list_.tiles_of(segment)) {
        const Row row = row_of(tile, lane);
        if (row.weight == 0.0) continue;
        const std::vector<double> d = distances(row, problems, problems.first[segment.set]);
        ++counts[std::min_element(d.begin(), d.end()) - d.begin()];
      }
      const auto most = std::max_element(counts.begin(), counts.end());
      out[customer] = *most == 0 ? -1 : static_cast<std::int32_t>(most - counts.begin());
    });
  }

  void customer_costs(const Centres& centres, std::span<float> out) override {
    for_each_customer([&](std::size_t customer, const Segment& segment, int lane) {
      for (int centre = 0; centre < centres.count; ++centre) {
        double cost = 0.0;
        for (const TileRef& tile : list_.tiles_of(segment)) {
          const Row row = row_of(tile, lane);
          const std::size_t first =
              (static_cast<std::size_t>(tile.day) * centres.count + centre) * tiles_.slots;
          for (const double gap : residual(row, centres.values.subspan(first, tiles_.slots)))
            cost += row.weight * (centres.absolute ? std::abs(gap) : gap * gap);
        }
        out[(customer / kLanes * centres.count + centre) * kLanes + lane] = static_cast<float>(cost);
      }
    });
  }

  void scan(Scan scan, std::span<const float> table, std::span<float> out) override {
    for_each_customer([&](std::size_t customer, const Segment& segment, int lane) {
      scan_customer(
          scan, {tiles_.values.data() + lane, list_.tiles_of(segment).data(), segment.count, -1,
                 &list_.scale[lane], &list_.weight[lane], table.empty() ? nullptr : table.data(),
                 tiles_.slots, &out[customer / kLanes * scan_values(scan, tiles_.slots) * kLanes + lane]});
    });
  }

  void load_sums(std::span<const LoadQuery> queries) override {
    for (const LoadQuery& query : queries) {
      for_each_customer([&](std::size_t customer, const Segment& segment, int lane) {
        for (const TileRef& tile : list_.tiles_of(segment)) add_load(query, tile, customer, lane);
      });
    }
  }

  void partition_sums(const Problems& problems, std::span<std::int64_t> out) override {
    for_each_membership(problems, [&](const Row& row, int problem, std::vector<double> d, const auto& u) {
      const auto add = [&](std::size_t term, double value) {
        add_wide(value, &out[problem * problems.partition_size() + term * kWideLimbs]);
      };
      add(kRowCount, 1.0);
      for (std::size_t cluster = 0; cluster < u.size(); ++cluster) {
        double squared = 0.0;
        for (const double gap : residual(row, prototype(problems, problem, cluster))) squared += gap * gap;
        add(kSquaredMemberships, u[cluster] * u[cluster]);
        add(kCompactness, u[cluster] * u[cluster] * row.gap_correction() * squared);
        add(kPartitionTerms + cluster, std::pow(u[cluster], problems.fuzzifier));
      }
      std::sort(d.begin(), d.end());
      if (d.size() > 1 && d[1] > 0.0) add(kUniqueness, (d[1] - d[0]) / d[1]);
    });
  }

  void covariance_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) override {
    const auto slots = static_cast<std::size_t>(problems.slots);
    for_each_membership(problems, [&](const Row& row, int problem, const auto& /*d*/, const auto& u) {
      std::int64_t* products = &out[problem * problems.covariance_size()];
      std::int64_t* weights = products + problems.covariance_size() / 2;
      for (std::size_t cluster = 0; cluster < u.size(); ++cluster) {
        const double weight = std::pow(u[cluster], problems.fuzzifier);
        const std::vector<double> gaps = residual(row, prototype(problems, problem, cluster));
        for (std::size_t p = 0; p < slots; ++p) {
          for (std::size_t l = 0; l < slots; ++l) {
            if (std::isnan(row.values[p]) || std::isnan(row.values[l])) continue;
            const std::size_t at = (cluster * slots + p) * slots + l;
            products[at] += to_fixed(weight * gaps[p] * gaps[l], scales.values);
            weights[at] += to_fixed(weight, scales.weights);
          }
        }
      }
    });
  }

  void central_mass(const Problems& problems, std::span<const float> whitening,
                    std::span<std::int64_t> out) override {
    const auto slots = static_cast<std::size_t>(problems.slots);
    for_each_membership(problems, [&](const Row& row, int problem, const auto& /*d*/, const auto& u) {
      for (std::size_t cluster = 0; cluster < u.size(); ++cluster) {
        const float* matrix = &whitening[(problem * u.size() + cluster) * slots * slots];
        const std::vector<double> gaps = residual(row, prototype(problems, problem, cluster));
        double radius = 0.0;
        for (std::size_t p = 0; p < slots; ++p) {
          double along = 0.0;
          for (std::size_t l = 0; l < slots; ++l) along += matrix[p * slots + l] * gaps[l];
          radius += along * along;
        }
        if (radius * row.gap_correction() < 1.0) {
          add_wide(u[cluster], &out[static_cast<std::size_t>(problem) * kWideLimbs]);
        }
      }
    });
  }

 private:
  [[nodiscard]] Row row_of(const TileRef& tile, int lane) const {
    Row row;
    const float scale = tile.factor * list_.scale_of(tile)[lane];
    for (int slot = 0; slot < tiles_.slots; ++slot) {
      row.values.push_back(tiles_.tile(tile.tile)[slot * kLanes + lane] * scale);
      if (!std::isnan(row.values.back())) ++row.present;
    }
    if (row.present > 0) row.weight = list_.weight_of(tile)[lane];
    return row;
  }

  void add_load(const LoadQuery& query, const TileRef& tile, std::size_t customer, int lane) const {
    const auto slots = static_cast<std::size_t>(tiles_.slots);
    const double weight = query.weights_of(list_, tile)[lane];
    if (weight == 0.0 || query.group[customer] < 0) return;
    const std::span<std::int64_t> day =
        query.sums.subspan(tile.day * query.day_size(slots), query.day_size(slots));
    std::int64_t* group = &day[2 * slots * query.group[customer]];
    for (std::size_t slot = 0; slot < slots; ++slot) {
      const double read = tiles_.tile(tile.tile)[slot * kLanes + lane];
      if (std::isnan(read)) continue;
      double expected = weight;
      if (query.curve_count > 0) {
        expected *= query.curves[(tile.day * query.curve_count + query.curve[customer]) * slots + slot];
        day.back() += to_fixed(std::abs(expected - read), query.scales.weights);
      }
      group[slot] +=
          to_fixed(query.power == 0 ? read : weight * std::pow(read, query.power), query.scales.values);
      group[slots + slot] += to_fixed(expected, query.scales.weights);
    }
  }

  template <class Visit>
  void for_each_customer(Visit visit) const {
    for (std::size_t index = 0; index < list_.segments.size(); ++index) {
      for (int lane = 0; lane < kLanes; ++lane) visit(index * kLanes + lane, list_.segments[index], lane);
    }
  }

  /// Calls `visit(row, problem, distances, memberships)` for each row and each problem of its set.
  template <class Visit>
  void for_each_membership(const Problems& problems, Visit visit) const {
    for_each_customer([&](std::size_t /*customer*/, const Segment& segment, int lane) {
      for (const TileRef& tile : list_.tiles_of(segment)) {
        const Row row = row_of(tile, lane);
        if (row.weight == 0.0) continue;
        for (int problem = problems.first[segment.set]; problem < problems.first[segment.set + 1];
             ++problem) {
          const std::vector<double> d = distances(row, problems, problem);
          visit(row, problem, d, memberships(d, problems.fuzzifier));
        }
      }
    });
  }

  TileView tiles_;
  const RowList& list_;
};

class ReferenceBackend final : public Backend {
 public:
  [[nodiscard]] std::string name() const override { return "reference"; }
  [[nodiscard]] std::string detail() const override { return "plain loops"; }
  void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) override {
    reference::warp_distances(rows, query, out);
  }
  std::unique_ptr<Readings> hold(TileView tiles) override {
    return std::make_unique<HostReadings<ReferenceRows>>(tiles);
  }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace slpforge::kernels
