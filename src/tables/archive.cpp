#include "tables/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <array>
#include <clocale>
#include <span>
#include <utility>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// libarchive converts names to the locale's encoding, and drops those that it cannot.
class Utf8Locale {
 public:
  Utf8Locale() {
    static locale_t const kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    before_ = uselocale(kUtf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(before_); }

 private:
  locale_t before_;
};

}  // namespace

void limit_expansion(std::int64_t unpacked, std::int64_t packed, const std::string& name) {
  constexpr std::int64_t kAlwaysFine = std::int64_t{32} << 20U;
  constexpr std::int64_t kMostGrowth = 300;
  if (unpacked > kAlwaysFine && unpacked > kMostGrowth * packed)
    refuse("{}: it unpacks to over {} times its size. If that is right, unpack it yourself.", name,
           kMostGrowth);
}

bool Archive::is_one(const std::filesystem::path& path) {
  std::array<char, 4> start{};
  File(path, File::Mode::kRead).read(0, std::as_writable_bytes(std::span(start)));
  const std::string_view mark(start.data(), start.size());
  return mark == "PK\x03\x04" || mark == "PK\x05\x06";
}

Archive::Archive(const std::filesystem::path& path, std::string name)
    : name_(std::move(name)), archive_(archive_read_new(), archive_read_free) {
  // Going by the directory at the end shows an archive that is cut short.
  archive_read_support_format_zip_seekable(archive_.get());
  if (archive_read_open_filename(archive_.get(), path.c_str(), 1U << 16U) != ARCHIVE_OK) fail();
}

void Archive::fail() const {
  const char* reason = archive_error_string(archive_.get());
  refuse("{}: the archive is damaged, cut short or encrypted ({}). Fetch it again, or unpack it yourself.",
         name_, trim(reason != nullptr ? reason : ""));
}

bool Archive::next() {
  const Utf8Locale locale;
  archive_entry* entry = nullptr;
  do {
    const int status = archive_read_next_header(archive_.get(), &entry);
    if (status == ARCHIVE_EOF) return false;
    if (status < ARCHIVE_WARN) fail();
  } while (archive_entry_filetype(entry) != AE_IFREG);
  const char* path = archive_entry_pathname(entry);
  member_ = to_utf8(path != nullptr ? path : "unnamed");
  return true;
}

bool Archive::find(std::string_view member) {
  while (next()) {
    if (lower(member_) == lower(member)) return true;
  }
  return false;
}

bool Archive::read(std::string& text) {
  constexpr std::size_t kPiece = 1U << 18U;
  const std::size_t before = text.size();
  text.resize(before + kPiece);
  const la_ssize_t count = archive_read_data(archive_.get(), &text[before], kPiece);
  if (count < 0) fail();
  text.resize(before + count);
  limit_expansion(unpacked_ += count, archive_filter_bytes(archive_.get(), -1), name_);
  return count > 0;
}

void Archive::read_all(const TextSink& sink) {
  for (std::string piece; read(piece); piece.clear()) sink(piece);
}

std::string zip_of(const std::vector<ArchiveMember>& members) {
  std::string bytes;
  const std::unique_ptr<archive, int (*)(archive*)> zip(archive_write_new(), archive_write_free);
  const auto check = [&](la_ssize_t status) {
    if (status < 0)
      throw RunError(fmt::format("A zip archive cannot be made: {}.", archive_error_string(zip.get())));
  };
  const auto append = [](archive* /*zip*/, void* target, const void* piece, std::size_t size) {
    static_cast<std::string*>(target)->append(static_cast<const char*>(piece), size);
    return static_cast<la_ssize_t>(size);
  };
  check(archive_write_set_format_zip(zip.get()));
  check(archive_write_set_bytes_in_last_block(zip.get(), 1));
  check(archive_write_open(zip.get(), &bytes, nullptr, append, nullptr));
  for (const ArchiveMember& member : members) {
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                         archive_entry_free);
    archive_entry_set_pathname(entry.get(), member.name.c_str());
    archive_entry_set_mode(entry.get(), AE_IFREG | 0644U);
    archive_entry_set_size(entry.get(), std::ssize(member.bytes));
    check(archive_write_header(zip.get(), entry.get()));
    check(archive_write_data(zip.get(), member.bytes.data(), member.bytes.size()));
  }
  check(archive_write_close(zip.get()));
  return bytes;
}

}  // namespace slpforge
