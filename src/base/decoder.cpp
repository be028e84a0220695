#include "base/decoder.hpp"

#include <cerrno>
#include <cstdint>

#include "slpforge/error.hpp"

namespace slpforge {

Decoder::Decoder(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
  if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
    throw RunError(std::string("This system's iconv cannot convert from ") + encoding + ".");
  }
}

Decoder::~Decoder() { iconv_close(handle_); }

bool Decoder::decode(std::string_view& bytes, std::string& out) {
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to it.
  std::size_t in_left = bytes.size();
  std::size_t out_left = 3 * bytes.size();
  out.resize(out.size() + out_left);
  char* next = out.data() + out.size() - out_left;
  const bool valid =
      iconv(handle_, &in, &in_left, &next, &out_left) != static_cast<std::size_t>(-1) || errno == EINVAL;
  out.resize(out.size() - out_left);
  bytes.remove_prefix(bytes.size() - in_left);
  return valid;
}

}  // namespace slpforge
