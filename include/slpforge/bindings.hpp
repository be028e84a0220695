// What a binding to another language needs beside slpforge/commands.hpp: data frames in, and results kept.
#pragma once

#include <filesystem>

#include "slpforge/runtime.hpp"

/// Of Arrow's C stream interface, which pandas, polars, DuckDB and R all offer.
struct ArrowArrayStream;

namespace slpforge {

/// Writes a frame as a CSV file that every command reads as it is meant, with no digit lost. It holds one
/// batch at a time. With `append`, the rows follow those in the file. The caller releases the stream.
void write_frame(ArrowArrayStream& stream, const std::filesystem::path& file, bool append = false,
                 const Runtime& runtime = {});

/// Copies a file or folder that a command wrote. The copy appears whole or not at all, and `replace` replaces
/// only an earlier result.
void copy_result(const std::filesystem::path& from, const std::filesystem::path& to, bool replace = false);

}  // namespace slpforge
