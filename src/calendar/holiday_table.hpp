// The holidays of the regions for which regions.cpp has no rules.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge {

std::vector<std::string> tabled_regions();

/// For one of those. In no order.
std::vector<Date> tabled_holidays(std::string_view region, int year);

}  // namespace slpforge
