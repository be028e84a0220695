// classes.csv: a row for each rule, and a column for each attribute.
#pragma once

#include <filesystem>

#include "base/checksum.hpp"
#include "model/class_rules.hpp"

namespace slpforge {

void write_classes(const std::filesystem::path& path, const ClassRules& rules);

/// The column name is for people, and is passed over.
ClassRules read_classes(const std::filesystem::path& path);

ContentChecksum checksum_of_classes(const ClassRules& rules);

}  // namespace slpforge
