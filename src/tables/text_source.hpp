#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "base/decoder.hpp"
#include "tables/byte_source.hpp"

namespace slpforge {

/// A text file, piece by piece: unzipped if it is gzip, as UTF-8 if it is UTF-16, and without a byte-order
/// mark. A workbook is one of its sheets as CSV. The path "-" is standard input.
class TextSource {
 public:
  /// `name` is for messages, and by default the path.
  explicit TextSource(const std::filesystem::path& path, const std::string& name = "", std::size_t sheet = 0);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Appends the next piece. False at the end.
  bool read(std::string& text);
  /// How much of the file has been read, from 0 to 1.
  [[nodiscard]] double share_read() const;

 private:
  bool read_bytes(std::string& bytes);
  void detect_encoding();

  std::string name_;
  std::optional<ByteSource> file_;
  double size_ = 0.0;
  unsigned piece_bytes_ = 0;
  std::int64_t unpacked_ = 0;
  std::string pending_;
  std::optional<Decoder> decoder_;
};

}  // namespace slpforge
