#include "engine/shared_files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdint>

#include "base/checksum.hpp"
#include "base/file.hpp"
#include "base/parallel.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

/// Stands for a path that leads nowhere.
constexpr std::uint64_t kAbsent = 0;

/// The file itself, or the plain files in a folder without the hidden ones, in which other runs draft.
std::vector<fs::path> plain_files_in(const fs::path& path) {
  std::error_code unknown;
  if (is_regular_file(path, unknown)) return {path};
  std::vector<fs::path> files;
  for (fs::recursive_directory_iterator entry(path, unknown), end; entry != end; entry.increment(unknown)) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(unknown)) {
      files.push_back(entry->path());
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

/// Of the names under `path`, each with what `describe` says of its file.
template <class Describe>
std::uint64_t digest_of(const fs::path& path, Describe describe) {
  if (std::error_code unknown; !exists(path, unknown)) return kAbsent;
  std::string text;
  for (const fs::path& file : plain_files_in(path))
    text += fmt::format("{} {}\n", file.lexically_relative(path).string(), describe(file));
  return hash_of(std::as_bytes(std::span(text))) | 1U;
}

/// Without the device's number, which differs among the nodes that mount one disk.
std::string stamp_of(const fs::path& file) {
  struct stat facts {};
  stat(file.c_str(), &facts);
  return fmt::format("{} {} {}.{} {}.{}", facts.st_ino, facts.st_size, facts.st_mtim.tv_sec,
                     facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec);
}

bool are_all_equal(const std::vector<std::uint64_t>& values) {
  return std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) == values.end();
}

}  // namespace

/// The hash has no shortcut for joining pieces. So the ranks read theirs at the same time, and hash them in
/// turn, which is several times as fast as a disk.
std::string shared_checksum(const fs::path& path, const Engine& engine) {
  Communicator& ranks = engine.ranks;
  if (ranks.size() == 1) return checksum_of_file(path, [&] { engine.safe_point(); });
  constexpr std::int64_t kRead = 1 << 19;
  constexpr std::int64_t kPiece = 16 * kRead;
  require_file(path);
  const File file(path, File::Mode::kRead);
  std::vector<std::int64_t> sizes = {static_cast<std::int64_t>(file_size(path))};
  ranks.all_reduce(sizes, Reduce::kMin);
  const std::int64_t size = sizes[0];
  RunningChecksum checksum;
  std::vector<std::byte> piece;
  for (std::int64_t first = 0; first < size; first += ranks.size() * kPiece) {
    engine.safe_point();
    const std::int64_t start = first + ranks.rank() * kPiece;
    piece.resize(std::clamp<std::int64_t>(size - start, 0, kPiece));
    for_each_in_parallel((piece.size() + kRead - 1) / kRead, [&](std::size_t index) {
      const std::int64_t at = static_cast<std::int64_t>(index) * kRead;
      file.read(start + at, std::span(piece).subspan(at, std::min(kRead, std::ssize(piece) - at)));
    });
    for (int rank = 0; rank < ranks.size() && first + rank * kPiece < size; ++rank) {
      if (rank == ranks.rank()) checksum.add(piece);
      std::string state = checksum.state();
      ranks.broadcast(state, rank);
      checksum.resume(state);
    }
  }
  return checksum.text();
}

std::optional<std::string> find_unshared(const std::vector<fs::path>& paths, const Engine& engine) {
  Communicator& ranks = engine.ranks;
  if (ranks.size() == 1) return std::nullopt;
  std::vector<std::uint64_t> stamps;
  for (const fs::path& path : paths) stamps.push_back(digest_of(path, stamp_of));
  const std::vector<std::uint64_t> views =
      ranks.concatenate(std::vector{hash_of(std::as_bytes(std::span(stamps)))});
  if (are_all_equal(views)) return std::nullopt;

  // The ranks that see the very same files share the reading of them.
  const std::unique_ptr<Communicator> alike = ranks.split(
      static_cast<int>(std::find(views.begin(), views.end(), views[ranks.rank()]) - views.begin()));
  const Engine readers = engine.among(*alike);
  for (std::size_t index = 0; index < paths.size(); ++index) {
    if (are_all_equal(ranks.concatenate(std::vector{stamps[index]}))) continue;
    const std::vector<std::uint64_t> contents = ranks.concatenate(std::vector{
        digest_of(paths[index], [&](const fs::path& file) { return shared_checksum(file, readers); })});
    const auto other =
        std::find_if(contents.begin(), contents.end(), [&](auto one) { return one != contents[0]; });
    if (other == contents.end()) continue;
    std::string name = paths[index].string();
    ranks.broadcast(name, 0);
    const auto rank = other - contents.begin();
    if (*other == kAbsent)
      return fmt::format("{}: rank 0 has it, but rank {} finds no such file.", name, rank);
    if (contents[0] == kAbsent)
      return fmt::format("{}: rank {} has it, but rank 0 finds no such file.", name, rank);
    return fmt::format("{}: rank {} reads other content there than rank 0.", name, rank);
  }
  return std::nullopt;
}

}  // namespace slpforge
