// A customer's id has one spelling, however a file writes it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slpforge {

/// As composed UTF-8, without white space, and without the apostrophe that keeps it text in a spreadsheet.
std::string id_in_cell(std::string_view cell);

/// Gives stored ids that spelling, but for those that would then be another's.
void respell_ids(std::vector<std::string>& ids);

}  // namespace slpforge
