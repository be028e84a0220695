#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace slpforge {

/// Converts text from one of iconv's encodings to UTF-8.
class Decoder {
 public:
  explicit Decoder(const char* encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Appends to `out`, and leaves in `bytes` a character that is cut short. False on an invalid character.
  bool decode(std::string_view& bytes, std::string& out);

 private:
  iconv_t handle_;
};

}  // namespace slpforge
