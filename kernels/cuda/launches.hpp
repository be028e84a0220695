// What the host asks of the kernels. All pointers are the device's. CUDA sources include this header, so it
// is C++17.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>

#include "kernels/cuda/runtime.hpp"
#include "kernels/scans.hpp"
#include "kernels/tiles.hpp"
#include "slpforge/distance.hpp"

namespace slpforge::kernels::gpu {

/// Rows in a full batch.
inline constexpr int kBatchRows = kBatchTiles * kLanes;

/// The tiles that one thread block works through: a batch, or a whole segment.
struct Run {
  std::int32_t first;
  std::int32_t count;
  std::int32_t set;
  std::int32_t segment;
};

/// Some runs of a row list, whose tiles are on the device.
struct Work {
  const float* tiles;
  /// -1 if the tiles are resident. Otherwise `tiles` holds those of the list from this position on, in its
  /// order.
  std::int32_t gathered_from;
  const TileRef* refs;
  const float* scale;
  const float* weight;
  const Run* runs;
  int run_count;
  int slots;
  cudaStream_t stream;
};

/// As kernels::Problems.
struct DeviceProblems {
  Distance distance;
  float fuzzifier;
  bool weighted;
  int clusters;
  const float* prototypes;
  const std::int32_t* first;
  /// The most problems that a set has.
  int most;
};

/// As kernels::LoadQuery.
struct DeviceLoadQuery {
  int groups;
  const std::int32_t* group;
  const float* weight;  ///< Or null.
  int power;
  int curve_count;
  const float* curves;
  const std::int32_t* curve;
  double value_scale;
  double weight_scale;
  std::int64_t* sums;
};

/// A few batches laid out for matrix products, with batch b's row r at column r of matrix b.
struct Slab {
  int batches;         ///< Its room. Rows that it is not given have a weight of 0.
  float* values;       ///< [batch][slot][row], -0 in the gaps
  float* weights;      ///< [batch][cluster][row], u^m
  float* memberships;  ///< [batch][cluster][row]
  float* corrections;  ///< [batch][row], H/I
};

/// Whether the device has code for the kernels.
cudaError_t find_kernel_image();

// The outputs are those of kernels::Rows. These take batches:
void launch_fuzzy_sums(const Work& work, const DeviceProblems& problems, double value_scale,
                       double weight_scale, std::int64_t* out);
/// The faster way of launch_fuzzy_sums(). False if it has no kernel for these sizes or this metric.
bool launch_fuzzy_warps(const Work& work, const DeviceProblems& problems, double value_scale,
                        double weight_scale, std::int64_t* out);
void launch_draw(const Work& work, const DeviceProblems& problems, const std::uint64_t* keys,
                 std::int64_t* tickets);
void launch_partition_sums(const Work& work, const DeviceProblems& problems, std::int64_t* out);
// These take segments:
void launch_votes(const Work& work, const DeviceProblems& problems, std::int32_t* out);
void launch_scan(const Work& work, Scan scan, const float* table, float* out);
/// The prototypes are [day][centre][slot].
void launch_customer_costs(const Work& work, const DeviceProblems& centres, float* out);
/// `longest` is the most tiles that a run has.
void launch_load_sums(const Work& work, const DeviceLoadQuery& query, int longest);

/// Fills the slab from batches of one set, for one of that set's problems.
void launch_fill_slab(const Work& work, const DeviceProblems& problems, int problem, const Slab& slab);
/// Writes a cluster's operands as [residuals, presence][batch][slot][row]: `right` plain, and `left` times
/// u^m.
void launch_operands(const Slab& slab, int slots, int clusters, int cluster, const float* prototype,
                     float* left, float* right, cudaStream_t stream);
/// Adds `count` matrices of `size` values to `out`, each in fixed point on its own.
void launch_add_matrices(const float* matrices, int count, int size, double scale, std::int64_t* out,
                         cudaStream_t stream);
/// The sum of a cluster's memberships over the rows whose whitened residual [batch][slot][row] is central. It
/// waits for the result.
double sum_central(const Slab& slab, int slots, int clusters, int cluster, const float* whitened,
                   cudaStream_t stream);

/// As kernels::WarpQuery, with the rows. The band is under `slots`.
struct WarpWork {
  const float* tiles;
  const float* curves;
  const float* correlations;  ///< [tile][curve][lane], or null for the plain distance
  int tile_count;
  int curve_count;
  int slots;
  int band;
};

/// unit_steps() of `count` curves that lie as [group][slot][lane], with `lanes` in a group.
void launch_unit_steps(const float* values, int count, int slots, int lanes, float* steps,
                       cudaStream_t stream);

/// `lines` is used where the band is too wide for shared memory.
void launch_warp(const WarpWork& work, Memory& lines, float* out, cudaStream_t stream);

}  // namespace slpforge::kernels::gpu
