#pragma once

#include <filesystem>
#include <string>

#include "base/json.hpp"
#include "store/census.hpp"

namespace slpforge {

Json summarise(const Census& census, const Layout& layout);

/// The size and the totals, in two lines.
std::string describe_totals(const Census& census, const Layout& layout);
/// Where the gaps are, and whether they fall at random.
std::string describe_gaps(const Census& census, const Layout& layout);

/// Writes gaps_by_customer.csv and gaps_by_date.csv.
void write_gap_tables(const std::filesystem::path& folder, const Census& census, const Layout& layout);

}  // namespace slpforge
