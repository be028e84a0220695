// A data frame becomes a CSV file, so that one reader, with all that it detects and refuses, serves both.
#pragma once

#include <filesystem>
#include <functional>

struct ArrowArrayStream;

namespace slpforge {

/// Line 1 names the separator and line 2 is the header, so the first row is on line 3. `meanwhile` is called
/// now and then.
void write_as_csv(ArrowArrayStream& stream, const std::filesystem::path& path, bool append,
                  const std::function<void()>& meanwhile);

}  // namespace slpforge
