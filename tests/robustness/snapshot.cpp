#include "tests/robustness/snapshot.hpp"

#include "base/file.hpp"

namespace slpforge::testing {

namespace fs = std::filesystem;

FolderSnapshot take_snapshot(const fs::path& folder) {
  FolderSnapshot snapshot;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().lexically_relative(folder).string();
    if (entry.is_regular_file()) snapshot[name] = read_text(entry);
    if (entry.is_directory() && fs::is_empty(entry)) snapshot[name + "/"];
  }
  return snapshot;
}

void restore(const fs::path& folder, const FolderSnapshot& snapshot) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) fs::remove_all(entry);
  for (const auto& [name, bytes] : snapshot) {
    fs::create_directories((folder / name).parent_path());
    if (!name.ends_with('/')) write_text(folder / name, bytes);
  }
}

FolderSnapshot part_of(const FolderSnapshot& snapshot, const std::string& name) {
  FolderSnapshot part = snapshot;
  std::erase_if(
      part, [&](const auto& entry) { return entry.first != name && !entry.first.starts_with(name + "/"); });
  return part;
}

std::vector<std::string> differences(const FolderSnapshot& a, const FolderSnapshot& b) {
  std::vector<std::string> names;
  for (const auto& [name, bytes] : a) {
    if (!b.contains(name) || b.at(name) != bytes) names.push_back(name);
  }
  for (const auto& [name, bytes] : b) {
    if (!a.contains(name)) names.push_back(name);
  }
  return names;
}

}  // namespace slpforge::testing
