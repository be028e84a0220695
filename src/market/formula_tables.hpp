// The sheets of plain values that the formulas of the workbook look things up in. Each has one header row.
#pragma once

#include <cstddef>
#include <span>

#include "market/book.hpp"
#include "market/profile_tables.hpp"

namespace slpforge {

/// The columns of the sheet Dates, from 0. From kFactors on, each profile has its dynamization, and after
/// those each slot has the sun's elevation.
struct DatesColumn {
  enum : std::size_t {
    kDate,
    kTypeName,
    kType,
    kIsFree,
    kSummerTime,
    kFirstChanged,
    kLastChanged,
    kPasses,
    kFactors
  };
};

/// Profiles has a row for each profile. Days has one for each profile and day type, with the slots from
/// column 2.
void add_profile_tables(Book& book, const Model& model, std::span<const int> profiles);

void add_dates_table(Book& book, const Model& model, std::span<const int> profiles,
                     std::span<const Date> dates);

/// `terms` are places in the model's basis, and each table has a column for each, from column 3.
///
/// Coefficients has a row for each profile, kind of day and slot. Normal has one for each day of a leap year
/// and slot, with the temperature's departure from the day's mean in column 2. Daylight has one for each day
/// type and slot.
void add_weather_tables(Book& book, const Model& model, std::span<const int> profiles,
                        std::span<const std::size_t> terms, int zone);

}  // namespace slpforge
