// Readings whose right answer is known.
#pragma once

#include <functional>
#include <vector>

#include "derive/derive.hpp"
#include "store/memory_source.hpp"

namespace slpforge::testing {

/// Customers c0, c1, ... with hourly readings in UTC, and German holidays.
Layout plain_layout(int customers, int days, Date first = make_date(2023, 1, 1), int slots = 24);

/// A reading for each customer, date and slot. Second passes get one in every slot that repeats.
std::vector<float> readings_from(const Layout& layout, const std::function<double(int, Date, int)>& kwh);

/// Three groups, by the customer's number modulo 3, peak at 7, 13 and 19 h on workdays. At weekends and on
/// holidays all peaks come three hours later. Sizes differ, winter is higher, and readings are noisy.
double planted_kwh(int customer, Date date, int slot);
bool is_planted_workday(Date date);

/// With the same value for each of the three errors of a week.
Score score_of(const std::vector<double>& weekly);

/// One group with two slots a day over 2023, and an annual consumption of 1 behind each.
Loads year_of_loads(const std::function<double(Date)>& level, const std::function<int(Date)>& type);

/// A grid of one cell.
DeriveOptions one_cell(int day_types, int profiles, RecipeName recipe = RecipeName::kStandard);

Derivation derive_here(const Source& source, const DeriveOptions& options);

}  // namespace slpforge::testing
