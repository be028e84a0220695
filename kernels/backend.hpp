// The one interface behind which the reference, CPU and CUDA kernels stand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/fixed_point.hpp"
#include "kernels/partition_terms.hpp"
#include "kernels/scans.hpp"
#include "kernels/tiles.hpp"
#include "slpforge/distance.hpp"

namespace slpforge::kernels {

/// Tiles in host memory, as [tile][slot][lane].
struct TileView {
  std::span<const float> values;
  int slots = 0;

  [[nodiscard]] std::size_t tile_size() const { return static_cast<std::size_t>(slots) * kLanes; }
  [[nodiscard]] std::size_t count() const { return values.size() / tile_size(); }
  [[nodiscard]] const float* tile(std::size_t index) const { return values.data() + index * tile_size(); }
};

/// Disjoint sets of rows, such as the customer-days of each day type. It names tiles and copies none.
struct RowList {
  std::vector<TileRef> tiles;
  std::vector<Segment> segments;  ///< They cover `tiles`, and are ordered by set.
  std::vector<float> scale;       ///< [table row][lane]
  std::vector<float> weight;      ///< [table row][lane]. A row of weight 0, or with no reading, is skipped.

  [[nodiscard]] std::span<const TileRef> tiles_of(const Segment& segment) const {
    return std::span(tiles).subspan(segment.first, segment.count);
  }
  [[nodiscard]] const float* scale_of(const TileRef& tile) const { return &scale[offset(tile)]; }
  [[nodiscard]] const float* weight_of(const TileRef& tile) const { return &weight[offset(tile)]; }

  /// The segments, cut into pieces of at most kBatchTiles.
  [[nodiscard]] std::vector<Segment> batches() const;

 private:
  static std::size_t offset(const TileRef& tile) { return static_cast<std::size_t>(tile.lanes) * kLanes; }
};

/// Clusterings that share a pass. Each problem has its own prototypes, and sees the rows of one set.
struct Problems {
  Distance distance;
  /// Exactly 1 gives each row wholly to its nearest prototype.
  float fuzzifier = 2.0F;
  /// Whether rows count by their weight, or all alike.
  bool weighted = true;
  int clusters = 0;
  int slots = 0;
  std::span<const float> prototypes;    ///< [problem][cluster][slot]
  std::span<const std::int32_t> first;  ///< Set s has the problems from first[s] up to first[s + 1].

  [[nodiscard]] int count() const { return first.back(); }
  [[nodiscard]] std::size_t values() const { return static_cast<std::size_t>(clusters) * slots; }
  [[nodiscard]] const float* prototypes_of(int problem) const {
    return prototypes.data() + problem * values();
  }

  /// A problem's part of fuzzy_sums: weighted rows [cluster][slot], their weights [cluster][slot], and the
  /// objective as a wide sum.
  [[nodiscard]] std::size_t fuzzy_size() const { return 2 * values() + kWideLimbs; }
  /// A problem's part of partition_sums: a wide sum for each PartitionTerm, then sum u^m for each cluster.
  [[nodiscard]] std::size_t partition_size() const;
  /// A problem's part of covariance_sums: products [cluster][slot][slot], then their weights alike.
  [[nodiscard]] std::size_t covariance_size() const { return 2 * values() * slots; }
};

/// Fixed-point scales of a sum of weighted values, and of the sum of its weights.
struct SumScales {
  double values = 1.0;
  double weights = 1.0;
};

/// Sums by day, group and slot of the readings as they are stored, beside what is expected of them. Only
/// slots with a reading count, and only rows with a weight and a group.
struct LoadQuery {
  int groups = 1;
  std::span<const std::int32_t> group;  ///< [segment][lane], or -1 for none
  /// If not empty, it stands in for the list's table of weights.
  std::span<const float> weight;
  /// At 1, 2 or 3, the sum is of weight * reading^power, and there are no curves. At 0 it is of the readings.
  int power = 0;
  /// The expectation is the row's weight times one of the day's curves. With no curves, it is the weight.
  int curve_count = 0;
  std::span<const float> curves;        ///< [day][curve][slot]
  std::span<const std::int32_t> curve;  ///< [segment][lane]
  /// Powers of two, for the readings and for the rest. No sum over a tile's lanes may reach 2^51 at them.
  SumScales scales;
  /// What the pass adds to. A day has [group][readings, expectations][slot] and then, with curves,
  /// sum |expected - read|.
  std::span<std::int64_t> sums;

  [[nodiscard]] std::size_t day_size(std::size_t slots) const { return 2 * slots * groups + 1; }
  [[nodiscard]] const float* weights_of(const RowList& list, const TileRef& tile) const {
    return weight.empty() ? list.weight_of(tile) : &weight[static_cast<std::size_t>(tile.lanes) * kLanes];
  }
};

/// A scale for a LoadQuery whose terms are at most `largest`, and whose sums have at most `terms` of them.
inline double load_scale(double largest, double terms) {
  constexpr double kLeastTerms = 2048.0 * kLanes;
  return fixed_scale(largest * (terms > kLeastTerms ? terms : kLeastTerms));
}

/// Curves that customers are compared with, over all the tiles of their segment.
struct Centres {
  /// Absolute differences, or their squares.
  bool absolute = false;
  int count = 0;
  std::span<const float> values;  ///< [day][centre][slot]
};

/// Dynamic time warping at a cost of |x - y| (Le Ray and Pinson, equations 8 to 11). Nothing may have gaps.
struct WarpQuery {
  /// The largest |i - j| on a path. At 0 the distance is the Manhattan distance.
  int band = 0;
  /// Multiply by 2 / (1 + exp(r)), where r is the correlation of the changes from slot to slot, or 0 for a
  /// flat day.
  bool correlated = false;
  std::span<const float> curves;  ///< [curve][slot]
};

/// A row list, made ready for many passes. Passes with integer results add to what `out` holds, so the
/// results of several lists, threads or ranks can be joined in any order.
class Rows {
 public:
  virtual ~Rows() = default;

  /// The fused pass: distances, memberships u, and the sums of w u^m x that give the next prototypes.
  /// A row on a prototype belongs to the first such prototype alone.
  virtual void fuzzy_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) = 0;

  /// Lowers each problem's ticket (draw.hpp). A row's mass is its weight times its squared distance to the
  /// nearest prototype or, with no prototypes yet, its weight.
  virtual void draw(const Problems& problems, std::span<const std::uint64_t> keys,
                    std::span<std::int64_t> tickets) = 0;

  /// Writes [segment][lane]: the prototype that is nearest on most of the customer's days, or -1 with no
  /// days. Each set has one problem. Ties go to the lowest index.
  virtual void votes(const Problems& problems, std::span<std::int32_t> out) = 0;

  /// Writes [segment][centre][lane]: the sum over the customer's rows of weight times distance. A gap adds
  /// nothing. This is the pass of k-means on customers.
  virtual void customer_costs(const Centres& centres, std::span<float> out) = 0;

  /// Writes [segment][value][lane], as scans.hpp says. `table` has a row for each day.
  virtual void scan(Scan scan, std::span<const float> table, std::span<float> out) = 0;

  /// Sums for calibration, forecast errors and estimates. All queries share one reading of the tiles.
  virtual void load_sums(std::span<const LoadQuery> queries) = 0;

  /// The sums behind the validity indices. Rows count alike, whatever `problems.weighted` says.
  virtual void partition_sums(const Problems& problems, std::span<std::int64_t> out) = 0;

  /// Numerators and denominators of the fuzzy covariances (equation 4.10). Rows count alike.
  virtual void covariance_sums(const Problems& problems, SumScales scales, std::span<std::int64_t> out) = 0;

  /// A wide sum for each problem: the memberships of rows with (H/I) |W (x - v)|^2 < 1 (equation 4.14).
  /// `whitening` holds W as [problem][cluster][slot][slot].
  virtual void central_mass(const Problems& problems, std::span<const float> whitening,
                            std::span<std::int64_t> out) = 0;
};

/// Tiles where a back end can reach them. The host's copy must outlive this object.
class Readings {
 public:
  virtual ~Readings() = default;
  /// This object and `list` must outlive the result.
  virtual std::unique_ptr<Rows> select(const RowList& list) = 0;
  /// Whether the tiles go to a device again for each pass.
  [[nodiscard]] virtual bool is_streamed() const { return false; }
};

class Backend {
 public:
  virtual ~Backend() = default;
  [[nodiscard]] virtual std::string name() const = 0;
  /// The vector target or the device.
  [[nodiscard]] virtual std::string detail() const = 0;
  virtual std::unique_ptr<Readings> hold(TileView tiles) = 0;
  /// Writes [curve][tile][lane]. A pair's distance does not depend on the other rows.
  virtual void warp_distances(TileView rows, const WarpQuery& query, std::span<float> out) = 0;
};

/// Readings for a back end that works on the host's copy.
template <class HostRows>
class HostReadings final : public Readings {
 public:
  explicit HostReadings(TileView tiles) : tiles_(tiles) {}
  std::unique_ptr<Rows> select(const RowList& list) override {
    return std::make_unique<HostRows>(tiles_, list);
  }

 private:
  TileView tiles_;
};

/// Plain loops in double precision: the check on the others.
std::unique_ptr<Backend> make_reference_backend();

/// Vector code for the best target that the processor has, on OpenMP's threads.
std::unique_ptr<Backend> make_cpu_backend();

}  // namespace slpforge::kernels
