// Saying what a day type is.
#pragma once

#include "calendar/calendar.hpp"

namespace slpforge {

/// Gives each type that has no name one such as "winter workday": its id if that is made of words, and
/// otherwise from its rules. No two are the same.
Calendar with_names(Calendar calendar, bool is_southern = false);

}  // namespace slpforge
