#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <vector>
#include "slpforge/date.hpp"

namespace slpforge {

using Days = std::chrono::days;
using Instant = std::chrono::sys_seconds;

inline constexpr int kMinutesPerDay = 1440;

/// Dates outside these years are taken for slips.
inline constexpr int kFirstYear = 1970;
inline constexpr int kLastYear = 2199;

/// Empty for a date that does not exist.
std::optional<Date> checked_date(int year, int month, int day);
Date make_date(int year, int month, int day);

int year_of(Date date);
int month_of(Date date);
int day_of_month(Date date);
/// 1 January is 1.
int day_of_year(Date date);
int days_in_year(int year);
/// Monday is 0.
int weekday_of(Date date);
/// Numbers the weeks from Monday to Sunday.
int week_of(Date date);
inline int days_between(Date from, Date to) { return static_cast<int>((to - from).count()); }

/// Both are among them.
std::vector<Date> dates_between(Date from, Date to);

/// The days from one date to the other within a year, the shorter way round.
int days_apart_in_year(Date a, Date b);

/// "January" for 1.
std::string month_name(int month);

/// YYYY-MM-DD.
std::string format_date(Date date);
/// HH:MM.
std::string format_time(int minute_of_day);
/// YYYY-MM-DD only. `place` says where the text came from, for the message.
Date parse_iso_date(std::string_view text, std::string_view place);

}  // namespace slpforge
