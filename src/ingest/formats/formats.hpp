// One reader for each format. All of them hand their readings to an Intake.
#pragma once

#include <string_view>

#include "ingest/intake.hpp"

namespace slpforge {

enum class Content { kNothing, kReadings, kProfiles };

/// With the reader of the format that the options name, or that the file shows.
Content read_input(Intake& intake);

/// False for a sheet that has no timestamps.
bool read_meter_table(Intake& intake);

/// EDIFACT's, as the German market uses it. True if it has standard profiles, which are left out.
bool read_mscons(Intake& intake);
/// Takes each profile for a customer.
void read_mscons_profiles(Intake& intake);
/// Australia's.
void read_nem12(Intake& intake);
void read_green_button(Intake& intake);
/// The text files of the Irish smart-meter trial.
void read_cer(Intake& intake);
bool is_cer_line(std::string_view line);
/// The F5D, P5D, P1D and P2D files of Spain's grid operators.
void read_spanish(Intake& intake);
bool is_spanish_line(std::string_view line);
/// New Zealand's.
void read_eiep13a(Intake& intake);
/// Switzerland's.
void read_sdat(Intake& intake);

}  // namespace slpforge
