// The type of all dates.
#pragma once

#include <chrono>

namespace slpforge {

/// A date of the local calendar.
using Date = std::chrono::sys_days;

}  // namespace slpforge
