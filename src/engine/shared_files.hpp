// Files that all ranks of a job read.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.hpp"

namespace slpforge {

/// What checksum_of_file() gives, on every rank. Each rank reads a share of the file.
std::string shared_checksum(const std::filesystem::path& path, const Engine& engine);

/// A sentence about the first of these files and folders that some rank sees otherwise than rank 0, if there
/// is one. All ranks pass as many paths, and get the same answer.
///
/// One file on a shared disk is known by its inode, size and times, and is not read. Copies are read whole.
std::optional<std::string> find_unshared(const std::vector<std::filesystem::path>& paths,
                                         const Engine& engine);

}  // namespace slpforge
