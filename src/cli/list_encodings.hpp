#pragma once

#include "cli/arguments.hpp"
#include "slpforge/progress.hpp"

namespace slpforge::cli {

/// Warns of each list of names among the options that is not UTF-8, as its code page can only be guessed.
void warn_of_list_encodings(const Arguments& arguments, Progress& progress);

}  // namespace slpforge::cli
