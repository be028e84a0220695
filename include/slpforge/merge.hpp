// slpforge merge: the parts of a job array to one model.
#pragma once

#include <filesystem>
#include <vector>

#include "slpforge/derive.hpp"

namespace slpforge {

struct MergeSettings {
  /// The folders that derive wrote with `part`. Required.
  std::vector<std::filesystem::path> parts = {};
  /// The model's folder. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
};

using MergeResult = DeriveResult;

/// Gives the model that one run of derive would have made. The stores must still be where the parts found
/// them.
MergeResult run_merge(const MergeSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
