// The values of an Arrow column as the cells of a CSV file.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "tables/arrow_abi.hpp"

namespace slpforge {

/// Appends the value at an index, which counts from the start of the buffers. A null appends nothing.
using CellWriter = std::function<void(const ArrowArray& array, std::int64_t index, std::string& line)>;

/// Refuses a type that is no number, text, date or time. `place` names the column in messages.
CellWriter cell_writer_for(const ArrowSchema& type, const std::string& place);

/// Quoted where needed, and such that our readers give back the very text.
void append_text_cell(std::string_view text, std::string& line);

}  // namespace slpforge
