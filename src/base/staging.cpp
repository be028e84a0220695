#include "base/staging.hpp"

#include <fcntl.h>

#include <cstdio>
#include <utility>

#include "base/fail.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

void sync_tree(const fs::path& root) {
  if (fs::is_directory(root)) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(root)) {
      if (!entry.is_symlink()) File(entry.path(), File::Mode::kRead).sync();
    }
  }
  File(root, File::Mode::kRead).sync();
}

}  // namespace

Staging::Staging(fs::path target, const std::string& name)
    : target_(std::move(target)),
      folder_(target_.parent_path() / ("." + target_.filename().string() + ".partial")) {
  if (!fs::is_directory(target_.parent_path())) {
    refuse("{}: the folder {} does not exist. Create it first.", name, target_.parent_path().string());
  }
  std::error_code error;
  fs::create_directory(folder_, error);
  if (error) refuse("{}: cannot be written: {}. Choose another place.", name, error.message());
  if (!lock()) refuse("{}: another run is writing it. Wait for that, or choose another name.", name);

  // What is here now was left by a run that was killed.
  if (!restore()) refuse("{}: the earlier result lies in {}. Move it back.", name, aside().string());
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) fs::remove_all(entry);
}

Staging::~Staging() {
  std::error_code ignored;
  if (restore()) fs::remove_all(folder_, ignored);
}

/// A run that is just ending can remove the folder at any of these steps.
bool Staging::lock() {
  try {
    const File& folder = lock_.emplace(folder_, File::Mode::kRead);
    return folder.try_lock() && folder.is_at_its_path();
  } catch (const InputError&) {
    return false;
  }
}

bool Staging::restore() const {
  std::error_code error;
  if (!fs::exists(aside(), error) || fs::exists(target_, error)) return true;
  fs::rename(aside(), target_, error);
  return !error;
}

void Staging::publish() const {
  sync_tree(draft());
  if (!fs::is_directory(target_) || fs::is_empty(target_)) {
    fs::rename(draft(), target_);
  } else if (renameat2(AT_FDCWD, draft().c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) != 0) {
    // NFS and Lustre cannot exchange.
    fs::rename(target_, aside());
    fs::rename(draft(), target_);
  }
  File(target_.parent_path(), File::Mode::kRead).sync();
}

}  // namespace slpforge
