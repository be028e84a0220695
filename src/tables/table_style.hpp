#pragma once

#include "tables/numbers.hpp"
#include "tables/timestamps.hpp"

namespace slpforge {

/// What a file leaves open, the user can settle.
struct TableStyle {
  DecimalMark decimal = DecimalMark::kAuto;
  DateOrder date_order = DateOrder::kAuto;
};

}  // namespace slpforge
