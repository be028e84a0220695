#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace slpforge::testing {

/// A folder's files with their bytes, and its empty folders, by their paths within it.
using FolderSnapshot = std::map<std::string, std::string>;

FolderSnapshot take_snapshot(const std::filesystem::path& folder);
/// Makes the folder what it was.
void restore(const std::filesystem::path& folder, const FolderSnapshot& snapshot);

/// The part that is a file of this name, or lies in a folder of this name.
FolderSnapshot part_of(const FolderSnapshot& snapshot, const std::string& name);
/// The paths that only one has, or that have other bytes.
std::vector<std::string> differences(const FolderSnapshot& a, const FolderSnapshot& b);

}  // namespace slpforge::testing
