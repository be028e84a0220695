#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <span>
#include <string>

#include "base/file.hpp"
#include "engine/communicator.hpp"

namespace slpforge {

/// Where an import keeps what does not fit in memory, and what another rank needs. Each rank has a file, on a
/// disk that all of them see. Threads may share the object.
class ScratchFiles {
 public:
  /// All names start with `stem`.
  ScratchFiles(std::string stem, Communicator& ranks) : stem_(std::move(stem)), ranks_(ranks) {}

  [[nodiscard]] Communicator& ranks() const { return ranks_; }
  /// For another temporary file, which is this rank's own.
  [[nodiscard]] std::string path_for(const std::string& purpose) const;

  /// Returns the offset of so many bytes in this rank's file.
  std::int64_t reserve(std::size_t bytes) { return size_.fetch_add(static_cast<std::int64_t>(bytes)); }
  void write(std::int64_t offset, std::span<const std::byte> bytes) {
    file_of(ranks_.rank()).write(offset, bytes);
  }
  /// All ranks call this, on one thread. Then each can read what the others have written.
  void share();
  void read(int rank, std::int64_t offset, std::span<std::byte> bytes);

 private:
  File& file_of(int rank);
  [[nodiscard]] std::string path_of(int rank) const;

  std::string stem_;
  Communicator& ranks_;
  std::atomic<std::int64_t> size_ = 0;
  std::mutex mutex_;
  std::map<int, File> files_;
};

}  // namespace slpforge
