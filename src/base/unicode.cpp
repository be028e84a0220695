#include "base/unicode.hpp"

#include <utf8proc.h>
#include <algorithm>
#include <array>
#include <vector>

namespace slpforge {
namespace {

using Characters = std::vector<utf8proc_int32_t>;

/// Empty for what is not UTF-8.
Characters characters_of(std::string_view text, int options) {
  Characters characters(text.size());
  const auto fill = [&] {
    return utf8proc_decompose(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                              characters.data(), std::ssize(characters),
                              static_cast<utf8proc_option_t>(options));
  };
  const utf8proc_ssize_t count = fill();
  const bool fitted = count <= std::ssize(characters);
  characters.resize(std::max<utf8proc_ssize_t>(count, 0));
  if (!fitted) fill();
  return characters;
}

void append_character(std::string& text, utf8proc_int32_t character) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  text.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(character, bytes.data()));
}

std::string in_form(std::string_view text, utf8proc_option_t form) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; })) return std::string(text);
  Characters characters = characters_of(text, form);
  if (characters.empty()) return std::string(text);
  characters.resize(utf8proc_normalize_utf32(characters.data(), std::ssize(characters), form));
  std::string result;
  for (const utf8proc_int32_t character : characters) append_character(result, character);
  return result;
}

/// For the letters whose stroke or ligature is no accent to Unicode.
const char* plain_letter(utf8proc_int32_t small) {
  switch (small) {
    case U'ß':
      return "ss";
    case U'æ':
      return "ae";
    case U'ø':
      return "o";
    case U'ł':
      return "l";
    case U'đ':
    case U'ð':
      return "d";
    case U'ı':
      return "i";
    default:
      return nullptr;
  }
}

}  // namespace

std::string composed(std::string_view text) { return in_form(text, UTF8PROC_COMPOSE); }
std::string decomposed(std::string_view text) { return in_form(text, UTF8PROC_DECOMPOSE); }

std::string plain_words(std::string_view text) {
  std::string words;
  int letters = 0;
  bool follows_small = false;
  for (const utf8proc_int32_t character : characters_of(text, UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK)) {
    const utf8proc_category_t category = utf8proc_category(character);
    const bool is_letter =
        category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO && character != U'º';
    const bool is_part = is_letter || category == UTF8PROC_CATEGORY_ND;
    if (letters > 0 && (!is_part || (category == UTF8PROC_CATEGORY_LU && follows_small && letters > 1))) {
      words += ' ';
      letters = 0;
    }
    follows_small = category == UTF8PROC_CATEGORY_LL;
    if (!is_part) continue;
    ++letters;
    const utf8proc_int32_t small = utf8proc_tolower(character);
    plain_letter(small) != nullptr ? void(words += plain_letter(small)) : append_character(words, small);
  }
  return letters > 0 ? words + ' ' : words;
}

bool to_latin1(std::string& text) {
  const Characters characters = characters_of(composed(text), 0);
  if (std::any_of(characters.begin(), characters.end(), [](utf8proc_int32_t one) { return one > 0xFF; }))
    return false;
  text.assign(characters.begin(), characters.end());
  return true;
}

}  // namespace slpforge
