#include "ingest/scratch_files.hpp"

#include <fmt/format.h>

#include "slpforge/error.hpp"

namespace slpforge {

std::string ScratchFiles::path_of(int rank) const { return fmt::format("{}-{}", stem_, rank); }

std::string ScratchFiles::path_for(const std::string& purpose) const {
  return path_of(ranks_.rank()) + "-" + purpose;
}

File& ScratchFiles::file_of(int rank) {
  const std::lock_guard lock(mutex_);
  const File::Mode mode = rank == ranks_.rank() ? File::Mode::kCreate : File::Mode::kRead;
  return files_.try_emplace(rank, path_of(rank), mode).first->second;
}

/// NFS shows a file's writes to those who open it after the writer has closed it.
void ScratchFiles::share() {
  std::erase_if(files_, [&](const auto& file) { return file.first != ranks_.rank(); });
  for (const auto& [rank, own] : files_) own.flush();
  ranks_.meet();
}

void ScratchFiles::read(int rank, std::int64_t offset, std::span<std::byte> bytes) {
  if (file_of(rank).read(offset, bytes) != bytes.size())
    throw RunError(path_of(rank) + ": it was cut short.");
}

}  // namespace slpforge
