#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace slpforge::kernels {

/// Random rows for self-tests and timing: one block on some days, as one set with one problem.
struct SampleRows {
  SampleRows(int tiles, int slot_count, double gap_share);

  /// Valid until the next call.
  [[nodiscard]] Problems problems(Metric metric, int clusters);

  int slots;
  std::vector<float> values;
  std::vector<float> prototypes;
  RowList list;
};

/// The least of ten times for one fused pass, in seconds.
double time_fused_pass(Backend& backend, SampleRows& sample, Metric metric, int clusters);

}  // namespace slpforge::kernels
