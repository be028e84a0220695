#pragma once

#include "model/legacy_table.hpp"

namespace slpforge {

/// Refuses a table that add_legacy_profile cannot take.
void require_rules(const LegacyTable& legacy);

/// Adds the table's profile before that of all, and returns its index. Day types are split where the table's
/// calendar divides them, so every profile forecasts as it did. The model has no weather.
int add_legacy_profile(Model& model, const LegacyTable& legacy, bool is_southern);

}  // namespace slpforge
