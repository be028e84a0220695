#include "base/output.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstdio>

#include "base/fail.hpp"

namespace slpforge {
namespace fs = std::filesystem;
namespace {

fs::path resolve(const fs::path& path) {
  if (path.empty()) refuse("The output's name is empty. Give one with -o.");
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  if (error) refuse("{}: cannot be written: {}.", path.string(), error.message());
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

void sync_tree(const fs::path& root) {
  if (fs::is_directory(root)) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(root)) {
      if (!entry.is_symlink()) File(entry.path(), File::Mode::kRead).sync();
    }
  }
  File(root, File::Mode::kRead).sync();
}

}  // namespace

Output::Output(OutputOptions options)
    : options_(std::move(options)),
      target_(resolve(options_.path)),
      staging_(target_.parent_path() / ("." + target_.filename().string() + ".partial")) {
  const std::string name = options_.path.string();
  if (!fs::is_directory(target_.parent_path())) {
    refuse("{}: the folder {} does not exist. Create it first.", name, target_.parent_path().string());
  }
  check_target();
  std::error_code error;
  fs::create_directory(staging_, error);
  if (error) refuse("{}: cannot be written: {}. Choose another place.", name, error.message());
  lock_.emplace(staging_, File::Mode::kRead);
  if (!lock_->try_lock())
    refuse("{}: another run is writing it. Wait for that, or choose another name.", name);
  // What is here now was left by a run that was killed.
  for (const fs::directory_entry& entry : fs::directory_iterator(staging_)) fs::remove_all(entry);
  if (!options_.entries.empty()) fs::create_directory(draft());
}

Output::~Output() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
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
    if (!fs::is_regular_file(target_)) refuse("{}: this is not a plain file. Give -o a file name.", name);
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
  if (!options_.force) refuse("{} already exists. Pass --force to replace it, or choose another name.", name);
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
  const bool replaces_folder = fs::is_directory(target_) && !fs::is_empty(target_);
  if (replaces_folder) keep_foreign_entries();
  sync_tree(draft());
  if (!replaces_folder) {
    fs::rename(draft(), target_);
  } else if (renameat2(AT_FDCWD, draft().c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) != 0) {
    // NFS and Lustre cannot exchange. A crash between these renames leaves the old result under a clear name.
    const fs::path aside = target_.string() + ".replaced";
    fs::rename(target_, aside);
    fs::rename(draft(), target_);
    fs::remove_all(aside);
  }
  File(target_.parent_path(), File::Mode::kRead).sync();
}

}  // namespace slpforge
