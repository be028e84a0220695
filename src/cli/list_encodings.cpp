#include "cli/list_encodings.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <string>

#include "base/text.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge::cli {

void warn_of_list_encodings(const Arguments& arguments, Progress& progress) {
  for (const char* option : {"customers", "annual", "groups", "peaks", "calendar"}) {
    // A pipe cannot be read twice, and these options take words too.
    const std::string path = arguments.text(option, "");
    if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown)) continue;
    for (CsvReader reader(path); reader.next();) {
      if (to_utf8(reader.row()) == reader.row()) continue;
      progress.warn(fmt::format(
          "{}: {} is not UTF-8, and was read as Windows-1252. If that is wrong, save the file as UTF-8.",
          place_of(path, reader.line()), quote(reader.row())));
      break;
    }
  }
}

}  // namespace slpforge::cli
