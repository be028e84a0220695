#pragma once

#include <filesystem>
#include <string>

#include "calendar/calendar.hpp"
#include "model/model_checksums.hpp"

namespace slpforge {

void write_calendar(const std::filesystem::path& path, const Calendar& calendar);

/// Also takes a file whose dates a spreadsheet has rewritten. Refuses a calendar that leaves a date without a
/// type, and names the first such date from `first_year` on.
Calendar read_calendar(const std::filesystem::path& path, const Holidays& holidays, int first_year,
                       ContentChecksum* words = nullptr);

/// Of the columns name and season, as read_calendar() adds them to `words`. They have a checksum of their
/// own, since a program that does not know them checks the rules.
ContentChecksum checksum_of_words(const Calendar& calendar);

/// MM-DD.
std::string format_month_day(MonthDay day);
/// Such as "mon tue wed".
std::string format_kinds(DayKinds kinds);

}  // namespace slpforge
