#pragma once

#include <filesystem>
#include <string>

#include "model/model.hpp"
#include "tables/table_style.hpp"

namespace slpforge {

struct LegacyTable {
  std::string name;
  /// Its one profile is that of all customers. The values are as published, and are not rescaled.
  Model model;
};

/// Reads one of BDEW's tables, with BDEW's calendar, and its dynamization for the household profiles (H0,
/// H25, P25, S25). It is summed to the slots of `clock`. The layouts are:
///  - season,day,start,watts, and profile_id,period,day,timestamp,watts, for the profiles of 1999;
///  - a line of months, a line of SA, FT and WT, and a line for each quarter hour in kWh, for those of 2025.
///
/// Any other table is a year's series, which is laid on the dates from `from` to `to`.
///
/// `name` picks among a file's profiles, sheets or columns, or names its only one. If it is empty, the name
/// is taken from the sheet's or the file's own name, or is H0 or H25.
LegacyTable read_legacy_table(const std::filesystem::path& path, const std::string& name, const Clock& clock,
                              Date from = {}, Date to = {}, TableStyle style = {});

}  // namespace slpforge
