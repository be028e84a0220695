#pragma once

#include <optional>
#include <vector>

#include "model/model.hpp"
#include "tables/lists.hpp"

namespace slpforge {

/// A model with what was saved beside it.
struct AssignedModel {
  Model model;
  std::optional<Model> baseline;
  std::vector<CustomerEntry> assignments;
  /// Whether classes.csv is no longer as it was written.
  bool has_edited_classes = false;
};

}  // namespace slpforge
