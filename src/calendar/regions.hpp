#pragma once

#include <string>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge {

/// Easter Sunday in the Gregorian calendar.
Date easter_sunday(int year);

/// The codes of the regions whose holidays are known.
std::vector<std::string> known_regions();

/// `code` in its usual spelling. Empty stays empty, and an unknown code is refused.
std::string checked_region(const std::string& code);

/// A known region's public holidays in a year, in no order.
std::vector<Date> public_holidays(const std::string& region, int year);

}  // namespace slpforge
