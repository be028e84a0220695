#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct archive;

namespace slpforge {

using TextSink = std::function<void(std::string_view)>;

/// Refuses data that has grown by far more than meter readings do when they are unpacked. With the bytes that
/// have been read so far as `packed`, a large bomb is refused as early as a small one.
void limit_expansion(std::int64_t unpacked, std::int64_t packed, const std::string& name);

/// The plain files of a zip archive, one after the other.
class Archive {
 public:
  static bool is_one(const std::filesystem::path& path);

  Archive(const std::filesystem::path& path, std::string name);

  /// Moves to the next file. False at the end.
  bool next();
  /// Moves on to the file of this name. False if there is none.
  bool find(std::string_view member);
  [[nodiscard]] const std::string& member() const { return member_; }

  /// Appends the file's next piece. False at its end.
  bool read(std::string& text);
  void read_all(const TextSink& sink);

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
  std::string member_;

  std::int64_t unpacked_ = 0;
};

struct ArchiveMember {
  std::string name;
  std::string bytes;
};

/// The bytes of a zip archive. It carries no time and no owner.
std::string zip_of(const std::vector<ArchiveMember>& members);

}  // namespace slpforge
