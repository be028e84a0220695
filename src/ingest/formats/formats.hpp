// One reader for each format. All of them hand their readings to an Intake.
#pragma once

#include <string_view>

#include "ingest/intake.hpp"

namespace slpforge {

/// False for a sheet that has no timestamps.
bool read_meter_table(Intake& intake);

/// EDIFACT's, as the German market uses it.
void read_mscons(Intake& intake);
/// Australia's.
void read_nem12(Intake& intake);
void read_green_button(Intake& intake);
/// The text files of the Irish smart-meter trial.
void read_cer(Intake& intake);
bool is_cer_line(std::string_view line);

}  // namespace slpforge
