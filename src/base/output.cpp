#include "base/output.hpp"

#include <algorithm>

#include "base/fail.hpp"

namespace slpforge {
namespace fs = std::filesystem;
namespace {

fs::path resolve(const fs::path& path) {
  if (path.empty()) refuse("The output's name is empty. Give one with `output`.");
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  if (error) refuse("{}: cannot be written: {}.", path.string(), error.message());
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

}  // namespace

Output::Output(OutputOptions options)
    : options_(std::move(options)),
      target_(resolve(options_.path)),
      staging_(target_, options_.path.string()) {
  check_target();
  if (!options_.entries.empty()) fs::create_directory(draft());
}

fs::path Output::scratch() const { return draft().string() + ".scratch"; }

void Output::check_target() const {
  if (!fs::exists(target_)) return;
  const std::string name = options_.path.string();
  for (const fs::path& input : options_.inputs) {
    std::error_code missing;
    if (fs::equivalent(input, target_, missing))
      refuse("{}: this is also an input. Choose another name.", name);
  }
  if (options_.entries.empty()) {
    if (!fs::is_regular_file(target_))
      refuse("{}: this is not a plain file. Give `output` a file name.", name);
  } else {
    if (!fs::is_directory(target_))
      refuse("{}: this is a file, and the result is a folder. Choose another name.", name);
    if (fs::equivalent(target_, fs::current_path())) {
      refuse("{}: this is the working folder, and the result replaces its folder. Name a new one.", name);
    }
    if (fs::is_empty(target_)) return;
    const auto present = [&](const std::string& entry) { return fs::exists(target_ / entry); };
    if (std::none_of(options_.entries.begin(), options_.entries.end(), present)) {
      refuse("{}: this folder holds other files, and no earlier result. Name a new one.", name);
    }
  }
  if (!options_.force) refuse("{} already exists. Pass `force` to replace it, or choose another name.", name);
}

/// Files that a user has put beside an earlier result outlive it.
void Output::keep_foreign_entries() const {
  for (const fs::directory_entry& entry : fs::directory_iterator(target_)) {
    const std::string name = entry.path().filename().string();
    if (std::find(options_.entries.begin(), options_.entries.end(), name) != options_.entries.end()) continue;
    fs::copy(entry, draft() / name, fs::copy_options::recursive | fs::copy_options::copy_symlinks);
  }
}

void Output::commit() {
  check_target();
  if (fs::is_directory(target_)) keep_foreign_entries();
  staging_.publish();
}

}  // namespace slpforge
